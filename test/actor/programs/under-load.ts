// Usage: under-load.ts FOLDER LOCATIONS KILLS SEED. Calls durable actors without end, and kills its own locations.
// It prints "NAME COUNT" for each answer, "killed" for each kill, and then "ready" to be killed itself.
import { writeSync } from "node:fs";
import { launch } from "paragang";

const [folder, locations, kills, seed] = Bun.argv.slice(2);
const say = (line) => writeSync(1, `${line}\n`);
let deaths = 0;
const pool = await launch(new URL("./ledger.ts", import.meta.url), {
  locations: Number(locations),
  onError: () => deaths++,
});
const supervision = { limit: 1000, backoff: 0 };
const answers = new Array(8).fill(0);

for (const index of answers.keys()) {
  const ledger = await pool.spawn("Ledger", { name: `ledger${index}`, durable: folder, supervision });
  let highest = (await ledger.ask.get()).count;
  say(`found${index} ${highest}`);
  const call = async () => {
    const state = await ledger.ask.bump().catch((error) => {
      if (error._tag !== "LocationLostError") throw error;
    });
    if (state === undefined) return;
    // A lost call would make a count come twice.
    if (state.count <= highest || state.twice !== 2 * state.count)
      throw new Error(`${JSON.stringify(state)} after ${highest}`);
    highest = state.count;
    answers[index]++;
    say(`ledger${index} ${highest}`);
  };
  const callForEver = async () => {
    for (;;) await call();
  };
  for (let caller = 0; caller < 4; caller++) callForEver();
}

async function untilAllAnswer() {
  answers.fill(0);
  while (answers.includes(0)) await Bun.sleep(1);
}

for (let kill = 0; kill < Number(kills); kill++) {
  const random = Bun.hash.xxHash32(`${seed} ${kill}`);
  await untilAllAnswer();
  await Bun.sleep(random % 10);
  process.kill(pool.pids[(random >>> 8) % pool.size], "SIGKILL");
  while (deaths === kill) await Bun.sleep(1);
  say("killed");
}
await untilAllAnswer();
say("ready");
