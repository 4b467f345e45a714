// Runs the tests: those named *.slow.test.ts with --slow, and all others without. With either --slow or --full they take
// their full sizes (test/support/sizes.ts). Other flags go to `bun test`, and the remaining arguments filter by path.
import { mkdtempSync, rmSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";

const slow = process.argv.includes("--slow");
const full = slow || process.argv.includes("--full");
const given = process.argv.slice(2).filter((argument) => argument !== "--slow" && argument !== "--full");
const filters = given.filter((argument) => !argument.startsWith("-"));
const files = [...new Bun.Glob("test/**/*.test.ts").scanSync()]
  .filter((file) => file.endsWith(".slow.test.ts") === slow)
  .filter((file) => filters.length === 0 || filters.some((filter) => file.includes(filter)))
  .sort();
if (files.length === 0) {
  console.error(`No test file matches ${filters.join(" or ")}`);
  process.exit(1);
}

/** The timeout only ends a hang. Slow tests run one file at a time, as they need the memory to themselves. */
const SLOW_FLAGS = ["--timeout=900000"];
const QUICK_FLAGS = [
  "--timeout=180000",
  // Many tests wait for a timer or a launcher, so there are more workers than cores.
  `--parallel=${Math.min(6, availableParallelism() + 1)}`,
  // A worker loads and optimises the library once for all its files. So a test must undo what it sets or mocks.
  "--no-isolate",
  // A concurrent test starts several processes, and twenty such tests at once would starve the other workers.
  "--max-concurrency=4",
  // The longest files start first. `npm test -- --update-timings` rewrites the list.
  "--timings=test/timings.json",
];

/**
 * The quick tests start about a thousand processes that live for a fraction of a second. These settings save a third of
 * the processor time that each takes. The slow tests keep Bun's defaults.
 */
const shortLived = (bytecodeFolder: string) => ({
  NODE_COMPILE_CACHE: bytecodeFolder,
  // Huge pages, and a first collection that comes later.
  MIMALLOC_ALLOW_THP: "1",
  BUN_JSC_largeHeapSize: String(64 * 2 ** 20),
  // The optimising compilers take on only code that has run about ten times as long as they usually ask.
  BUN_JSC_thresholdForOptimizeSoon: "10000",
  BUN_JSC_thresholdForOptimizeAfterWarmUp: "10000",
  BUN_JSC_thresholdForOptimizeAfterLongWarmUp: "10000",
  BUN_JSC_thresholdForFTLOptimizeAfterWarmUp: "1000000",
});

const bytecodeFolder = mkdtempSync(join(tmpdir(), "paragang-bytecode-"));
const flags = [...(slow ? SLOW_FLAGS : QUICK_FLAGS), ...given.filter((argument) => argument.startsWith("-"))];
const tests = Bun.spawn([process.execPath, "test", ...flags, ...files.map((file) => `./${file}`)], {
  env: { ...(slow ? {} : shortLived(bytecodeFolder)), ...process.env, FULL_SIZE_TESTS: full ? "1" : "" },
  stdio: ["ignore", "inherit", "inherit"],
});
process.exitCode = await tests.exited;
rmSync(bytecodeFolder, { recursive: true, force: true });
