// Usage: piscina-pool.mjs CASE COUNT REPEATS TASKS_PER_WORKER [CHUNK], with Bun or Node. Piscina's side of the task suite.
import { Piscina } from "piscina";
import { timeCase } from "../tasks/cases.mjs";

const [concurrentTasksPerWorker, chunk] = process.argv.slice(5).map(Number);
const piscina = new Piscina({
  filename: new URL("piscina-work.mjs", import.meta.url).href,
  name: "next",
  minThreads: 2,
  maxThreads: 2,
  concurrentTasksPerWorker,
  recordTiming: false,
});
const call = (name, item) => piscina.run(item, { name });
const mapEach = (name, items) => Promise.all(items.map((item) => call(name, item)));

async function mapInChunks(name, items) {
  const calls = [];
  for (let at = 0; at < items.length; at += chunk)
    calls.push(call("eachOf", { name, items: items.slice(at, at + chunk) }));
  return [].concat(...(await Promise.all(calls)));
}

console.log(JSON.stringify(await timeCase({ call, map: chunk ? mapInChunks : mapEach }, process.argv.slice(2))));
process.exit(0);
