// Usage: scenarios.ts NAME. Prints the scenario's result as JSON.
import { spmd } from "paragang";

const add = (a, b) => a + b;

function blockForever() {
  for (;;) Bun.sleepSync(100);
}

function explode(rank) {
  throw new Error(`boom at ${rank}`);
}

const SCENARIOS = {
  async layout(gang) {
    const sum = await gang.allReduce(gang.rank + 1, add);
    const setting = process.env.PARAGANG_TEST_SETTING;
    return gang.allGather({ ...gang.location, hostRanks: gang.hostRanks, sum, setting });
  },

  async lines(gang) {
    await gang.barrier();
    for (let line = 0; line < 1000; line++) {
      if (line % 10 > 0) console.log("rank", gang.rank, "line", line, "x".repeat(line === 555 ? 9000 : 60));
      else for (const part of [`rank ${gang.rank} `, `line ${line} `, "x\n"]) process.stdout.write(part);
    }
    console.error(Array.from({ length: 200 }, (_, line) => `trace of ${gang.rank}, frame ${line}`).join("\n"));
  },

  async oneThrows(gang) {
    // Rank 0 says that it is busy by a signal, since a message would have it look at its channels once more.
    const busy = new Promise((resolve) => process.on("SIGUSR2", resolve));
    const pids = await gang.allGather(process.pid);
    await gang.barrier();
    if (gang.rank === 1) {
      await busy;
      console.log(`last words at ${Date.now()}`);
      explode(1);
    }
    if (gang.rank === 0) {
      process.kill(pids[1], "SIGUSR2");
      blockForever();
    }
    await gang.barrier();
  },

  async allThrow(gang) {
    await gang.barrier();
    explode(gang.rank);
  },

  mismatch: (gang) => (gang.rank === 1 ? gang.broadcast(1) : gang.barrier()),

  deadlock: (gang) => gang.recv((gang.rank + 1) % gang.size, { tag: 7 }),

  /** Rank 0 waits for longer than it takes to report a deadlock, while its timers and I/O go on. */
  async slowPeer(gang) {
    if (gang.rank === 1) {
      await Bun.sleep(1800);
      return gang.send(0, await gang.recv(0));
    }
    const events = [];
    const message = gang.recv(1).then((text) => events.push(text));
    await Bun.file(import.meta.path).text();
    events.push("read");
    await Bun.sleep(500);
    events.push("timer");
    await gang.send(1, "late");
    await message;
    return events;
  },

  async exitEarly(gang) {
    await gang.barrier();
    if (gang.rank === 1) process.exit(7);
    await gang.barrier();
  },

  setExitCode(gang) {
    if (gang.rank === 1) process.exitCode = 5;
    return "slowly";
  },

  async allQuit(gang) {
    console.log(`bye from ${gang.rank}`);
    process.exit(0);
  },

  /** More than the channel holds, to a location that has already finished. */
  unreceived(gang) {
    for (let i = 0; gang.rank === 1 && i < 12; i++) gang.send(2, new Uint8Array(2 ** 21));
    return "done";
  },

  async waitToBeKilled(gang) {
    gang.print(JSON.stringify(await gang.allGather(process.pid)));
    await Bun.sleep(60_000);
  },

  /** A job that a rank starts is a job of its own, on that host. */
  async nested(gang) {
    if (gang.rank > 0) return undefined;
    const sizeOf = async (options) =>
      JSON.parse(await Bun.spawn([process.execPath, import.meta.path, "layout"], options).stdout.text()).length;
    return [await sizeOf({}), await sizeOf({ env: process.env })];
  },
};

const result = await spmd(SCENARIOS[Bun.argv[2]]);
if (result === "slowly") await Bun.sleep(1500);
if (result !== undefined) console.log(JSON.stringify(result));
