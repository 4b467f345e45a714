import { chmodSync } from "node:fs";
import { testNeeding } from "../support/needs";
import { MPI_LAUNCHERS, quickMpi } from "../support/processes";
import { scratch } from "../support/scratch";

const ADDRESSES = ["10.77.0.1", "10.77.0.2"];

function ip(...words: string[]) {
  const { success, stdout, stderr } = Bun.spawnSync(["ip", ...words]);
  if (!success) throw new Error(`ip ${words.join(" ")}: ${stderr}`);
  return stdout.toString();
}

/** Making network namespaces takes Linux, iproute2 and root's rights. */
export function canMakeHosts(): boolean {
  if (!Bun.which("ip") || !Bun.which("unshare")) return false;
  return Bun.spawnSync(["unshare", "--net", "--mount", "--uts", "ip", "link", "add", "type", "veth"]).success;
}

export const testOnTwoHosts = (mpi: string) =>
  testNeeding(
    `${MPI_LAUNCHERS[mpi]} and the right to make network namespaces`,
    Bun.which(MPI_LAUNCHERS[mpi]) && canMakeHosts(),
  );

/**
 * Two network namespaces, joined by a veth pair and cut off from everything else: `using hosts = twoHosts()`.
 * The launcher runs in the first, and reaches the second through a script that stands in for ssh.
 */
export function twoHosts() {
  using cleanup = new DisposableStack();
  const folder = cleanup.use(scratch());
  const names = ["a", "b"].map((letter) => `paragang-${process.pid}-${folder.path.slice(-6)}-${letter}`);
  for (const name of names) {
    ip("netns", "add", name);
    cleanup.defer(() => ip("netns", "delete", name));
  }
  ip("-n", names[0], "link", "add", "wire", "type", "veth", "peer", "name", "wire", "netns", names[1]);
  for (const [index, name] of names.entries()) {
    ip("-n", name, "address", "add", `${ADDRESSES[index]}/24`, "dev", "wire");
    for (const device of ["lo", "wire"]) ip("-n", name, "link", "set", device, "up");
  }
  // The kernel takes up to a second to call a new link running, and until then UCX passes it over.
  const isUp = (name: string) => ip("-n", name, "link", "show", "wire").includes("state UP");
  for (let tries = 0; tries < 6000 && !names.every(isUp); tries++) Bun.sleepSync(10);

  // MPI tells hosts apart by name, so the second gets its own.
  const enter = `ip netns exec ${names[1]} unshare --uts sh -c "hostname second-host; $*"`;
  const agent = folder.file("enter-second-host", `#!/bin/sh\nshift\nexec ${enter}\n`);
  chmodSync(agent, 0o755);

  function flagsFor(mpi: string, ranksPerHost: number) {
    const slots = ADDRESSES.map((address) => `${address}:${ranksPerHost}`).join(",");
    if (mpi === "openmpi") {
      const settings = ["--mca", "plm_rsh_agent", agent, "--mca", "orte_tmpdir_base", folder.path];
      return ["--allow-run-as-root", "--bind-to", "none", ...settings, "--host", slots];
    }
    // UCX would see through the namespaces, and use shared memory.
    const network = ["-iface", "wire", "-genv", "UCX_TLS", "tcp,self", "-genv", "UCX_NET_DEVICES", "wire"];
    return ["-launcher", "rsh", "-launcher-exec", agent, "-hosts", slots, ...network];
  }

  const owned = cleanup.move();
  return {
    /** The words that start a program on both hosts, with the lower half of the ranks on the first. */
    launcher: (mpi = "openmpi", ranksPerHost = 1) => [
      ...[...quickMpi("tcp"), "ip", "netns", "exec", names[0], MPI_LAUNCHERS[mpi]],
      ...[...flagsFor(mpi, ranksPerHost), "-n", String(2 * ranksPerHost)],
    ],
    /** The processes that are now on host 0 or 1. */
    processIds: (host: number) => (ip("netns", "pids", names[host]).match(/\d+/g) ?? []).map(Number),
    [Symbol.dispose]: () => owned.dispose(),
  };
}
