// Usage: setup.ts SCENARIO [FILE]. Code above spmd.
import { appendFileSync, existsSync, writeFileSync } from "node:fs";
import { once, spmd } from "paragang";

const [scenario, file] = Bun.argv.slice(2);
const wrapped = (work) => once(() => work());

const scenarios = {
  async shared() {
    const [input, id] = await Promise.all([once(() => Bun.stdin.text()), wrapped(() => wrapped(() => process.pid))]);
    const failure = await once(() => Promise.reject(new RangeError("no"))).catch((error) => error.name);
    const long = await wrapped(() => {
      appendFileSync(file, "ran ");
      return new Uint8Array(3e6).fill(2);
    });
    return { input, id, failure, sum: long.reduce((some, other) => some + other, 0) };
  },
  exists() {
    if (existsSync(file)) throw new Error("output exists");
    writeFileSync(file, "");
  },
  quits() {
    if (existsSync(file)) process.exit(0);
    writeFileSync(file, "");
  },
  help: () => once(() => process.exit(0)),
  uneven: () =>
    process.env.PARAGANG_TICKET || Number(process.env.PMI_RANK ?? process.env.PMIX_RANK) ? once(() => 1) : 0,
};

const value = await scenarios[scenario]();
const all = await spmd(async (gang) => gang.gather([value, await once(() => 1).catch(({ _tag }) => _tag)]));
console.log(JSON.stringify([all, await once(() => "below")]));
