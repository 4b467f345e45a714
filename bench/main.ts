import { appendFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { cacheFolder } from "./harness/cache";
import { withSection } from "./harness/document";
import { isMet } from "./harness/rows";
import { Bench, type Recording, type Suite } from "./harness/suite";

const suiteFile = (name: string) => join(import.meta.dir, name, "suite.ts");
const available = readdirSync(import.meta.dir)
  .filter((name) => name !== "harness" && existsSync(suiteFile(name)))
  .sort();
const pagePath = join(import.meta.dir, "../docs/performance.md");

const USAGE = `Usage: bun run bench [suite ...] [options]

Measures paragang beside its peers. Suites: ${available.join(", ")}

  --only TEXT  run only the cases whose name contains TEXT (may be repeated)
  --quick      small inputs and few repeats, to check the results
  --prepare    only build the peers and generate the inputs, in ${cacheFolder}
  --write      rewrite each suite's section of docs/performance.md (with --only: just the rows measured)
  --save FILE  add the rows to FILE, a line of JSON for each suite
  --from FILE  measure nothing, and rewrite docs/performance.md from the rows saved in FILE

The exit code is 1 if a case failed or results differed, and under CI also if a peer that a package provides is missing.
A missed target is reported, and is no failure.`;

function refuse(message: string): never {
  console.error(`${message}\n\n${USAGE}`);
  process.exit(2);
}

function readArguments() {
  const flag = { type: "boolean", default: false } as const;
  const only = { type: "string", multiple: true, default: [] as string[] } as const;
  try {
    return parseArgs({
      allowPositionals: true,
      options: {
        only,
        quick: flag,
        prepare: flag,
        write: flag,
        save: { type: "string" },
        from: { type: "string" },
        help: flag,
      },
    });
  } catch (error) {
    return refuse((error as Error).message);
  }
}

const { values: options, positionals } = readArguments();
if (options.help) {
  console.log(USAGE);
  process.exit(0);
}
for (const name of positionals) if (!available.includes(name)) refuse(`There is no suite "${name}".`);
const isRecorded = options.write || options.save !== undefined;
if (isRecorded && options.quick) refuse("--write and --save record full runs only; leave out --quick.");
if (options.from !== undefined && !existsSync(options.from)) refuse(`There is no file ${options.from}.`);

const loadSuite = async (name: string): Promise<Suite> => (await import(suiteFile(name))).default;

async function writeSection(recording: Recording): Promise<void> {
  const page = existsSync(pagePath) ? readFileSync(pagePath, "utf8") : "";
  writeFileSync(pagePath, withSection(page, await loadSuite(recording.suite), recording));
  // The project's checks want the page's tables aligned.
  const biome = Bun.which("biome", { PATH: join(import.meta.dir, "../node_modules/.bin") });
  if (biome) Bun.spawnSync([biome, "format", "--write", pagePath], { cwd: join(import.meta.dir, "..") });
}

async function record(name: string, bench: Bench): Promise<void> {
  if (bench.failures.length > 0) return console.error(`  Not recorded: a case of ${name} failed.`);
  if (bench.rows.length === 0) return;
  if (options.save !== undefined) appendFileSync(options.save, `${JSON.stringify(bench.recording(name))}\n`);
  if (options.write) await writeSection(bench.recording(name));
}

async function runSuite(name: string): Promise<Bench> {
  const bench = new Bench({ quick: options.quick, only: options.only });
  try {
    const suite = await loadSuite(name);
    console.log(`${suite.title} (${name})`);
    await suite.prepare?.(bench);
    if (options.prepare) return bench;
    await suite.run(bench);
    if (isRecorded) await record(name, bench);
  } catch (error) {
    bench.failures.push(name);
    console.error(`The suite ${name} FAILED:`, error);
  }
  return bench;
}

const chosen = positionals.length > 0 ? positionals : available;
if (options.from !== undefined) {
  const lines = readFileSync(options.from, "utf8").split("\n").filter(Boolean);
  const recordings: Recording[] = lines.map((line) => JSON.parse(line));
  for (const recording of recordings) if (chosen.includes(recording.suite)) await writeSection(recording);
  process.exit(0);
}

const benches: Bench[] = [];
for (const name of chosen) benches.push(await runSuite(name));

const failures = benches.flatMap((bench) => bench.failures);
if (!options.prepare) {
  if (options.only.length > 0 && failures.length === 0 && benches.every((bench) => bench.casesRun === 0)) {
    refuse(`--only matches no case. The cases are: ${benches.flatMap((bench) => bench.caseNames).join("; ")}`);
  }
  const verdicts = benches.flatMap((bench) => bench.rows.map(isMet)).filter((met) => met !== undefined);
  const summary = `${verdicts.filter(Boolean).length} of ${verdicts.length} targets met.`;
  console.log(
    `\n${options.quick ? "A quick run checks results. Its times are of cold code, and say nothing of the targets." : summary}`,
  );
}
if (process.env.CI) {
  const lacking = benches.flatMap((bench) => [...bench.missing.values()]).filter((peer) => !peer.isBuiltByHand);
  failures.push(...new Set(lacking.map((peer) => `${peer.name} is missing under CI`)));
}
if (failures.length > 0) console.error(`Failed: ${failures.join("; ")}`);
process.exit(failures.length > 0 ? 1 : 0);
