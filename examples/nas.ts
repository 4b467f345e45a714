import { parseArgs } from "node:util";
import { spmd } from "paragang";
import { cg } from "./nas/cg";
import { ep } from "./nas/ep";
import { ft } from "./nas/ft";
import { heat } from "./nas/heat";
import { is } from "./nas/is";
import { CLASSES, type Outcome } from "./nas/kernel";
import { mg } from "./nas/mg";

const USAGE = `Usage: bun examples/nas.ts [ep] [is] [cg] [mg] [ft] [heat] [--class S|W|A] [--no-baseline]

Runs the NAS kernels EP (random numbers), IS (integer sort), CG (sparse matrix), MG (multigrid) and FT (Fourier
transform) on one location and then on all, checks them against the published values, and prints the times. Then it
runs a heat stencil as a plain callback and as a compiled kernel, and checks that they agree.
The default is all of these, class A.
--no-baseline leaves out the run on one location. PARAGANG_LOCATIONS sets the number of locations.`;

const KERNELS = { ep, is, cg, mg, ft };
const PLATE_SIZES = { S: 64, W: 512, A: 1024 };
const HEAT_STEPS = 200;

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
const chosen =
  positionals.length > 0 ? positionals.map((name) => name.toLowerCase()) : [...Object.keys(KERNELS), "heat"];
const names = chosen.filter((name) => name !== "heat");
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
  if (chosen.includes("heat") && !(await heat(gang, PLATE_SIZES[problem], HEAT_STEPS))) return false;
  return verified;
});

if (!allVerified) process.exitCode = 1;
