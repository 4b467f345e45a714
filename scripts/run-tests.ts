// Runs the tests: those named *.slow.test.ts with --slow, and all others without. Further arguments filter by path.
import { availableParallelism } from "node:os";

const slow = process.argv.includes("--slow");
const filters = process.argv.slice(2).filter((argument) => argument !== "--slow");
const files = [...new Bun.Glob("test/**/*.test.ts").scanSync()]
  .filter((file) => file.endsWith(".slow.test.ts") === slow)
  .filter((file) => filters.length === 0 || filters.some((filter) => file.includes(filter)))
  .sort();
if (files.length === 0) {
  console.error(`No test file matches ${filters.join(" or ")}`);
  process.exit(1);
}

// Many tests wait on child processes, so files run side by side. Slow ones need the memory to themselves.
const flags = slow ? ["--timeout=900000"] : ["--timeout=60000", `--parallel=${Math.min(4, availableParallelism())}`];
const command = [process.execPath, "test", ...flags, ...files.map((file) => `./${file}`)];
process.exit(await Bun.spawn(command, { stdio: ["ignore", "inherit", "inherit"] }).exited);
