import { parseArgs } from "node:util";
import { spmd } from "paragang";
import { cg } from "./nas/cg";
import { ep } from "./nas/ep";
import { is } from "./nas/is";
import { CLASSES, type Outcome } from "./nas/kernel";

const USAGE = `Usage: bun examples/nas.ts [ep] [is] [cg] [--class S|W|A] [--no-baseline]

Runs the NAS kernels EP (random numbers), IS (integer sort) and CG (sparse matrix) on one location and then on all,
checks them against the published values, and prints the times. The default is all kernels, class A.
--no-baseline leaves out the run on one location. PARAGANG_LOCATIONS sets the number of locations.`;

const KERNELS = { ep, is, cg };

function refuse(message: string): never {
  console.error(`${message}\n\n${USAGE}`);
  process.exit(2);
}

function readArguments() {
  const flag = { type: "boolean" } as const;
  const options = { class: { type: "string", default: "A" }, "no-baseline": flag, help: flag } as const;
  try {
    return parseArgs({ options, allowPositionals: true });
  } catch (error) {
    return refuse((error as Error).message);
  }
}

const { values, positionals } = readArguments();
if (values.help) {
  console.log(USAGE);
  process.exit(0);
}
const problem = CLASSES.find((name) => name === values.class.toUpperCase()) ?? refuse(`No class "${values.class}".`);
const names = (positionals.length > 0 ? positionals : Object.keys(KERNELS)).map((name) => name.toLowerCase());
for (const name of names) if (!Object.hasOwn(KERNELS, name)) refuse(`No kernel "${name}".`);

const allVerified = await spmd(async (gang) => {
  const alone = gang.size > 1 && !values["no-baseline"] ? gang.subgroup([0]) : undefined;
  let verified = true;

  function report(outcome: Outcome, locations: number, suffix = "") {
    verified &&= outcome.verified;
    const where = `${locations} location${locations === 1 ? "" : "s"}`.padEnd(13);
    const verdict = outcome.verified ? "verified" : "FAILED verification";
    gang.print(`  ${where} ${outcome.seconds.toFixed(3)} s  ${verdict} (${outcome.detail})${suffix}`);
  }

  for (const name of names) {
    const kernel = KERNELS[name as keyof typeof KERNELS];
    gang.print(`${name.toUpperCase()} class ${problem}`);
    // Untimed, so that neither run pays for compiling the loops.
    if (problem !== "S") await kernel(gang, "S");
    const baseline = alone && (await kernel(alone, problem));
    if (baseline) report(baseline, 1);
    const outcome = await kernel(gang, problem);
    report(outcome, gang.size, baseline && `  speed-up ${(baseline.seconds / outcome.seconds).toFixed(2)}`);
  }
  return verified;
});

if (!allVerified) process.exitCode = 1;
