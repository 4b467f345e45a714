import { statSync } from "node:fs";
import { join } from "node:path";
import { launch } from "paragang";
import { parseCommandLine, refuse } from "./command-line/parse";

const USAGE = `Usage: bun examples/compress.ts FOLDER OUTPUT

Compresses each file under FOLDER into OUTPUT with gzip, on every core, and prints the SHA-256 of each as sha256sum does.`;

const [folder, output, ...surplus] = parseCommandLine(USAGE, {}).positionals;
if (folder === undefined || output === undefined || surplus.length > 0) refuse(USAGE);
if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) refuse(USAGE, `There is no folder ${folder}.`);

const names = [...new Bun.Glob("**").scanSync({ cwd: folder, dot: true })].sort();
const files = names.map((name) => ({ from: join(folder, name), to: join(output, `${name}.gz`) }));

await using pool = await launch<typeof import("./compress/work")>(new URL("./compress/work.ts", import.meta.url));
const outcomes = await pool.map("compress", files, { settled: true, progress: true });

let [before, after] = [0, 0];
for (const [index, outcome] of outcomes.entries()) {
  if (outcome.status === "rejected") {
    console.error(`${names[index]}: ${outcome.reason.message}`);
    process.exitCode = 1;
    continue;
  }
  console.log(`${outcome.value.hash}  ${names[index]}`);
  before += outcome.value.size;
  after += outcome.value.compressedSize;
}
console.error(`${before} bytes became ${after}.`);
