import { spmd } from "paragang";
import { parseCommandLine, refuse } from "./command-line/parse";
import { ft } from "./nas/ft";
import { CLASSES } from "./nas/kernel";

const USAGE = `Usage: bun examples/nas-ft.ts [--class S|W|A]

Runs NAS FT, which solves a heat equation with three-dimensional FFTs of a tensor.
Checks its six checksums against the published values. The default is class S.`;

const { values, positionals } = parseCommandLine(USAGE, { class: { type: "string", default: "S" } });
if (positionals.length > 0) refuse(USAGE, `Unexpected argument "${positionals[0]}"`);
const problem = CLASSES.find((name) => name === values.class.toUpperCase());
if (problem === undefined) refuse(USAGE, `There is no class "${values.class}".`);

const { verified, seconds, detail } = await spmd((gang) => ft(gang, problem));
console.log(
  `FT class ${problem}: ${seconds.toFixed(3)} s, ${verified ? "verified" : "FAILED verification"} (${detail})`,
);
if (!verified) process.exitCode = 1;
