// Type-checks every TypeScript block in the README and docs/, and checks the links between pages and the list of settings.
// A block is a module in which `gang` is declared. One fenced as "ts file=NAME" can be imported by that name.
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";

const root = resolve(import.meta.dir, "..");
// Inside the package, so that "paragang" resolves to it.
const work = join(root, "snippets.tmp");
const pages = ["README.md", "CONTRIBUTING.md", ...new Bun.Glob("docs/**/*.md").scanSync(root)];
const faults: string[] = [];
const origins = new Map<string, { page: string; line: number }>();

function anchorsOf(path: string): string[] {
  const headings = readFileSync(path, "utf8").match(/^#+ .*/gm) ?? [];
  return headings.map((heading) =>
    heading
      .replace(/^#+ /, "")
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );
}

function checkLinks(page: string, text: string): void {
  const prose = text.replace(/^```[\s\S]*?^```/gm, "").replace(/`[^`\n]*`/g, "");
  for (const [, file, anchor] of prose.matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)) {
    const path = file === "" ? join(root, page) : resolve(root, dirname(page), file);
    if (!existsSync(path)) faults.push(`${page}: there is no ${file}`);
    else if (anchor && !anchorsOf(path).includes(anchor)) faults.push(`${page}: ${file} has no heading #${anchor}`);
  }
}

function extractBlocks(page: string, text: string): void {
  for (const match of text.matchAll(/^```ts(?: file=(\S+))?\n([\s\S]*?)^```/gm)) {
    const line = text.slice(0, match.index).split("\n").length;
    const file = join(page.replace(/\W/g, "-"), match[1] ?? `line-${line}.ts`);
    mkdirSync(dirname(join(work, file)), { recursive: true });
    writeFileSync(join(work, file), `${match[2]}\nexport {};\n`);
    origins.set(file, { page, line });
  }
}

function checkVariables(): void {
  const variablesIn = (file: string) => readFileSync(join(root, file), "utf8").match(/PARAGANG_[A-Z_]*[A-Z]\b/g) ?? [];
  const used = new Set([...new Bun.Glob("{actors,src}/**/*.ts").scanSync(root)].flatMap(variablesIn));
  for (const name of used.difference(new Set(variablesIn("docs/settings.md"))))
    faults.push(`docs/settings.md: ${name} is not listed`);
}

checkVariables();
rmSync(work, { recursive: true, force: true });
try {
  for (const page of pages) {
    const text = readFileSync(join(root, page), "utf8");
    checkLinks(page, text);
    extractBlocks(page, text);
  }
  writeFileSync(join(work, "gang.d.ts"), 'declare const gang: import("paragang").Gang;\n');
  const compilerOptions = {
    noUnusedLocals: false,
    noUnusedParameters: false,
    noUncheckedIndexedAccess: false,
    noPropertyAccessFromIndexSignature: false,
    allowImportingTsExtensions: true,
  };
  writeFileSync(
    join(work, "tsconfig.json"),
    JSON.stringify({ extends: "../tsconfig.json", compilerOptions, include: ["**/*.ts"] }),
  );
  const { stdout, success } = Bun.spawnSync([join(root, "node_modules/.bin/tsc"), "--pretty", "false"], { cwd: work });
  const place = (whole: string, file: string, line: string) => {
    const origin = origins.get(file);
    return origin === undefined ? whole : `${origin.page}:${origin.line + Number(line)}`;
  };
  if (!success) faults.push(stdout.toString().replace(/^(\S+)\((\d+),\d+\)/gm, place));
} finally {
  rmSync(work, { recursive: true, force: true });
}

console.log(
  faults.length > 0 ? faults.join("\n") : `${origins.size} snippets and the links of ${pages.length} pages are sound.`,
);
process.exit(faults.length > 0 ? 1 : 0);
