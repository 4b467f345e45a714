// One spmd program for each first argument.
import { basename } from "node:path";
import { spmd } from "paragang";
import { Member } from "../../../actors/gang/member";
import { ownTicket } from "../../../actors/launch/ticket";
import { callBehindEarlyCall } from "./callback";
import { faults } from "./faults";

const [name, ...args] = process.argv.slice(2);
const SUFFIX = ".txt";

const cases = {
  async surroundings(gang) {
    gang.print("printed once");
    const named = gang.define((path) => basename(path) + SUFFIX + gang.rank);
    return {
      main: import.meta.main,
      args: await gang.broadcast(args, { root: gang.size - 1 }),
      env: await gang.allGather(process.env.GREETING),
      processes: new Set(await gang.allGather(process.pid)).size,
      named: await named.at(gang.size - 1)("/some/file"),
    };
  },
  async input(gang) {
    return gang.allGather(await Bun.stdin.text());
  },
  async unfinished(gang) {
    if (gang.rank === 0) process.stdout.write("no newline");
  },
  async endless() {
    for (;;) await Bun.sleep(console.log("line ".repeat(1000)) ?? 0);
  },
  hog(gang) {
    const held = [];
    while (gang.rank === 1) held.push(Array.from({ length: 1e6 }, (_, index) => ({ index })));
  },
  async chatter(gang) {
    for (let line = 0; line < 1000; line++) {
      process.stdout.write(`rank ${gang.rank} `);
      process.stdout.write(`line ${line} ${"x".repeat(line % 200)}\n`);
    }
    process.stdout.write(`rank ${gang.rank} has no last newline`);
  },
  async throws(gang) {
    const fail = () => {
      throw new RangeError(`bad ${"luck"}`);
    };
    if (args[0] === "all" || (gang.rank === 1 && args[0] === "program")) fail();
    if (gang.rank === 1 && args[0] === "timer") setTimeout(fail, 1);
    if (gang.rank === 1 && args[0] === "rejection") Promise.resolve().then(fail);
    if (gang.rank === 1) await Bun.sleep(30_000);
    await gang.barrier();
  },
  async dies(gang) {
    const target = gang.register({
      die: () => (args[0].startsWith("SIG") ? process.kill(process.pid, args[0]) : process.exit(Number(args[0]))),
    });
    if (gang.rank === 0) await target.at(1).die();
    await gang.recv(0);
  },
  callback: callBehindEarlyCall,
  quits: () => process.exit(0),
  exitCode(gang) {
    if (gang.rank === 1) process.exitCode = 5;
  },
  async spins(gang) {
    gang.print(JSON.stringify(await gang.allGather(process.pid)));
    if (gang.rank === 1) for (;;);
    await gang.barrier();
  },
  unsendable: () => ({ fn() {} }),
  nested: () => spmd(() => {}),
  fault: (gang) => faults[args[0]].program(gang),
  async patient(gang) {
    if (gang.rank === 0 && args[0] === "sleep") await Bun.sleep(2500);
    if (gang.rank === 0 && args[0] === "compute") Bun.sleepSync(2500);
    if (gang.rank === 0 && args[0] === "read") await Bun.spawn(["sleep", "2.5"]).stdout.text();
    await gang.barrier();
    return "done";
  },
  /** Pushes 1 GiB at a receiver that sleeps, and returns the most that either side held. */
  async flood(gang) {
    const { outbox, inbox } = Member.boardOf(gang).location;
    const block = new Int32Array(2 ** 18);
    let held = 0;
    if (gang.rank === 1) {
      while (!inbox.sources.get(0)?.unclaimedBytes) await Bun.sleep(10);
      await Bun.sleep(300);
    }
    for (let number = 0; number < 1024; number++) {
      const sent = gang.rank === 0 && gang.send(1, block.fill(number, 0, 1));
      held = Math.max(held, outbox.queuedBytes, inbox.sources.get(0)?.unclaimedBytes ?? 0);
      if (sent) await sent;
      else if ((await gang.recv(0, { into: block }))[0] !== number) throw new Error(`block ${number} is out of order`);
    }
    return gang.allReduce(held, Math.max);
  },
  /** The sender returns at once; the reader is slow. */
  async parting(gang) {
    const block = Uint8Array.from({ length: 2 ** 16 }, (_, index) => index % 251);
    const bytes = Buffer.alloc(2 ** 26, block);
    if (gang.rank === 1) return void gang.send(0, bytes);
    Bun.sleepSync(100);
    return bytes.equals(await gang.recv(1));
  },
  async barriers(gang) {
    for (let round = 0; round < 1000; round++) await gang.barrier();
    return gang.size;
  },
  async huge(gang) {
    const make = () => Buffer.alloc(2.5 * 2 ** 30, "0123456789abc");
    const sum = gang.rank === 0 ? Bun.hash(make()) : undefined;
    if (gang.rank === 1) await gang.send(0, make());
    const sums = [gang.rank === 0 ? Bun.hash(await gang.recv(1)) : undefined];
    Bun.gc(true);
    sums.push(Bun.hash(await gang.broadcast(gang.rank === 1 ? make() : undefined, { root: 1 })));
    Bun.gc(true);
    sums.push(Bun.hash((await gang.gather(gang.rank === 1 ? make() : ""))?.[1] ?? ""));
    return sums.map((other) => other === sum);
  },
  /** Returns each location's resident megabytes after 10 and after 100 million messages. */
  async soak(gang) {
    let taken = 0;
    const sink = gang.register({ take: () => taken++ });
    const sizes = [];
    const other = 1 - gang.rank;
    for (let round = 1; round <= 5000; round++) {
      for (let number = 0; number < 9800; number++) sink.tell(other).take(round, number);
      for (let number = 0; number < 100; number++) {
        await gang.send(other, { number });
        await Promise.all([gang.recv(other), sink.at(other).take("text")]);
      }
      await gang.fence();
      if (round === 500 || round === 5000) sizes.push(process.memoryUsage.rss() / 2 ** 20);
    }
    return gang.allGather({ taken, sizes });
  },
};

if (name === "quits" && args[0] === "late" && ownTicket()?.id === 1) await Bun.sleep(1500);

if (name === "caught") {
  const error = await spmd((gang) => gang.rank === 1 && JSON.parse("{")).catch((error) => error);
  console.log(JSON.stringify([error instanceof SyntaxError, error.location]));
} else if (name === "twice") {
  await spmd(() => {});
  await spmd(() => {});
} else if (name === "busy") {
  const job = spmd((gang) => (args[0] === "error" ? JSON.parse("{") : gang.size));
  await Bun.sleep(5);
  if (process.env.PARAGANG_TICKET === undefined) Bun.sleepSync(300);
  console.log(JSON.stringify(await job.catch((error) => error.name)));
} else if (name === "aborted") {
  console.log(
    JSON.stringify(
      await spmd(cases.patient, { signal: AbortSignal.timeout(Number(args[1])) }).catch((error) => error.name),
    ),
  );
} else {
  const result = await spmd(cases[name]);
  if (result !== undefined) console.log(JSON.stringify(result));
}
