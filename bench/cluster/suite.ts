import { canMakeHosts, twoHosts } from "../../test/mpi/two-hosts";
import { type Bench, defineSuite, MPICH, type Mpi, OPEN_MPI, type Peer, runJson, underMpi } from "../harness";
import { buildPeer, compare, PATTERNS_PROGRAM, rivalsInC } from "../messaging/compare";

const MPIS: [Mpi, Peer][] = [
  ["openmpi", OPEN_MPI],
  ["mpich", MPICH],
];

const NAMESPACES: Peer = {
  name: "The right to make network namespaces",
  install: "apt install iproute2, and run as root",
  isPresent: canMakeHosts,
};

const ROUND_TRIP = { pattern: "round-trip", name: "Round trip", unit: "µs" };
const BANDWIDTH = { pattern: "bandwidth", name: "4 MiB arrays", unit: "GB/s", target: { atMost: 1 / 0.8 } };
const ONE_WAY = { pattern: "one-way", name: "One-way calls", unit: "M/s" };

const ON_ONE_HOST = [
  { ...ROUND_TRIP, count: 200_000, target: { atMost: 4 } },
  { ...BANDWIDTH, count: 300 },
];
const ON_TWO_HOSTS = [
  { ...ROUND_TRIP, count: 5000, target: { atMost: 1.5 } },
  { ...BANDWIDTH, count: 120 },
  { ...ONE_WAY, count: 30_000, target: { atMost: 1 / 10 } },
];

async function measure(bench: Bench, mpi: Mpi, peer: Peer, where: string, launcher: string[], row) {
  const run = (program: string[], pattern: string) => (count: number) =>
    runJson([...launcher, ...program], { args: [pattern, count] });
  const binary = await buildPeer(mpi);
  await compare(bench, {
    ...row,
    name: `${row.name}, ${where}`,
    ours: run([process.execPath, PATTERNS_PROGRAM], row.pattern),
    peers: rivalsInC(`${peer.name} in C`, row.pattern, row.target, (pattern) => run([binary], pattern)),
  });
}

export default defineSuite({
  title: "Messaging under MPI",
  method: `
The programs of the section on one host, on two ranks under each MPI, beside C on the same MPI and with the same repeats and checks.
"Two hosts" are two network namespaces of one machine, joined by a veth pair: real TCP, but no wire.
On a virtual machine C's round trip on one host can vary severalfold between runs, and that ratio with it.`,

  async prepare(bench) {
    for (const [mpi, peer] of MPIS) if (bench.has(peer)) await buildPeer(mpi);
  },

  async run(bench) {
    for (const [mpi, peer] of MPIS.filter(([, peer]) => bench.has(peer))) {
      for (const row of ON_ONE_HOST) {
        const launcher = underMpi([], 2, mpi);
        await bench.case(`${mpi} one-host ${row.pattern}`, () => measure(bench, mpi, peer, "one host", launcher, row));
      }
      for (const row of ON_TWO_HOSTS) {
        await bench.case(`${mpi} two-hosts ${row.pattern}`, async () => {
          if (!bench.has(NAMESPACES)) return;
          using hosts = twoHosts();
          await measure(bench, mpi, peer, "two hosts", hosts.launcher(mpi), row);
        });
      }
    }
  },
});
