import { parseArgs } from "node:util";
import { spmd } from "paragang";
import { ft } from "./nas/ft";
import { CLASSES } from "./nas/kernel";

const USAGE = `Usage: bun examples/nas-ft.ts [--class S|W|A]

Runs NAS FT, which solves a heat equation with three-dimensional FFTs, as a composition of skeletons.
Checks its six checksums against the published values. The default is class S.`;

const { values } = parseArgs({ options: { class: { type: "string", default: "S" }, help: { type: "boolean" } } });
const problem = CLASSES.find((name) => name === values.class.toUpperCase());
if (values.help || problem === undefined) {
  (values.help ? console.log : console.error)(USAGE);
  process.exit(values.help ? 0 : 2);
}

const { verified, seconds, detail } = await spmd((gang) => ft(gang, problem));
console.log(
  `FT class ${problem}: ${seconds.toFixed(3)} s, ${verified ? "verified" : "FAILED verification"} (${detail})`,
);
if (!verified) process.exitCode = 1;
