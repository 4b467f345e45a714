// Usage: piscina-call.mjs COUNT, with Bun or Node. Awaited calls to one worker.
import { Piscina } from "piscina";

const filename = new URL("piscina-next.mjs", import.meta.url).href;
const pool = new Piscina({ filename, minThreads: 1, maxThreads: 1, recordTiming: false });
await pool.run(0);
const seconds = [];
let check;
for (let round = 0; round < 6; round++) {
  const started = performance.now();
  check = 0.5;
  for (let i = Number(process.argv[2]); i > 0; i--) check = await pool.run(check);
  seconds.push((performance.now() - started) / 1000);
}
console.log(JSON.stringify({ seconds: seconds.slice(1).sort((a, b) => a - b)[2], first: seconds[0], check }));
process.exit(0);
