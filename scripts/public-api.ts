// Compares the public API with its listing in docs/api.txt, or with --write brings the listing up to date.
// The listing is each entry point's declarations, and then every type that they mention, without comments.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Api, emit, publicApi, root } from "./api/declarations";

const LISTING = join(root, "docs/api.txt");

function list({ entries, exported, reachable }: Api): string {
  const clean = (text: string) => text.replace(/import\("\.[^"]*"\)\./g, "");
  const sections = entries.map(({ name, source, exports }) => {
    const texts = [...exports].map(([as, found]) => (found.name === as ? "" : `// as ${as}\n`) + clean(found.text));
    const values = Object.keys(require(join(root, source))).sort();
    return `// ===== ${name}\n// Values: ${values.join(", ")}\n\n${texts.join("\n")}\n`;
  });
  const mentioned = [...reachable.difference(exported)].map(({ text }) => clean(text));
  return [...sections, `// ===== mentioned above, and not exported\n\n${mentioned.sort().join("\n")}\n`].join("\n");
}

const folder = mkdtempSync(join(tmpdir(), "paragang-api-"));
try {
  emit(root, folder, "--removeComments");
  const current = list(publicApi(root, folder));
  if (process.argv.includes("--write")) writeFileSync(LISTING, current);
  else if (current === readFileSync(LISTING, "utf8")) console.log("The public API matches docs/api.txt.");
  else {
    Bun.spawnSync(["diff", "-u", LISTING, "-"], { stdin: Buffer.from(current), stdout: "inherit" });
    console.error(
      "The public API has changed. If bun scripts/check-api.ts passes, run: bun scripts/public-api.ts --write",
    );
    process.exitCode = 1;
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
