// Refuses a public API that would break a program written against the release, hides an options type,
// or leaves an overload without its doc comment.
import { mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { breaksBetween } from "./api/breaks";
import { uncommentedOverloads, unexportedOptions } from "./api/conventions";
import { emit, publicApi, root } from "./api/declarations";
import { hasRelease, RELEASE, releasedApi } from "./api/release";

const work = mkdtempSync(join(tmpdir(), "paragang-api-"));
try {
  symlinkSync(join(root, "node_modules"), join(work, "node_modules"));
  emit(root, join(work, "today"));
  const today = publicApi(root, join(work, "today"));
  const faults = [...unexportedOptions(today), ...uncommentedOverloads(today)];
  const absent = `the git history lacks release ${RELEASE} (try git fetch --unshallow)`;
  if (hasRelease)
    faults.push(...breaksBetween(releasedApi(work), today, work).map((each) => `Breaks ${RELEASE}: ${each}`));
  else if (process.env.CI) faults.push(`CI may not skip the comparison with the release, but ${absent}`);
  else console.log(`Skipped the comparison with the release: ${absent}.`);
  console.log(faults.length > 0 ? faults.join("\n") : "The public API keeps its promises.");
  process.exitCode = faults.length > 0 ? 1 : 0;
} finally {
  rmSync(work, { recursive: true, force: true });
}
