// Usage: piscina-pool.mjs CASE COUNT REPEATS TASKS_PER_WORKER, with Bun or Node. Piscina's side of the task suite.
import { Piscina } from "piscina";
import { timeCase } from "../tasks/cases.mjs";

const filename = new URL("../tasks/work.mjs", import.meta.url).href;
const concurrentTasksPerWorker = Number(process.argv[5]);
const piscina = new Piscina({ filename, name: "next", minThreads: 2, maxThreads: 2, concurrentTasksPerWorker });
const call = (name, item) => piscina.run(item, { name });
const map = (name, items) => Promise.all(items.map((item) => call(name, item)));
console.log(JSON.stringify(await timeCase({ call, map }, process.argv.slice(2))));
process.exit(0);
