// Compares the public API with its listing in docs/api.txt, or with --write brings the listing up to date.
// The listing is each entry point's declarations, and then every type that they mention, without comments.
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { exports, name as packageName } from "../package.json";

const root = resolve(import.meta.dir, "..");
const LISTING = join(root, "docs/api.txt");
const DECLARATION = /^(?:export )?(?:declare )?(?:abstract )?(?:class|interface|type|function|const) ([\w$]+)/;

interface Module {
  declarations: Map<string, string>;
  /** Imported or re-exported names, with the file and the name that they have there. */
  links: Map<string, [file: string, name: string]>;
  exported: Set<string>;
}

const modules = new Map<string, Module>();

function fileOf(from: string, specifier: string): string {
  const base = resolve(dirname(from), specifier);
  return existsSync(`${base}.d.ts`) ? `${base}.d.ts` : `${base}/index.d.ts`;
}

function load(file: string): Module {
  if (modules.has(file)) return modules.get(file);
  const module: Module = { declarations: new Map(), links: new Map(), exported: new Set() };
  modules.set(file, module);
  const text = readFileSync(file, "utf8").replace(/^ +(#private;|private (?!constructor).*)\n/gm, "");
  for (const statement of text.split(/\n(?=[a-z])/)) {
    const declared = DECLARATION.exec(statement)?.[1];
    const [, clause, specifier] = /^(?:import|export) (?:type )?(.*) from "(\.[^"]*)";/.exec(statement) ?? [];
    if (declared !== undefined) {
      const earlier = module.declarations.has(declared) ? `${module.declarations.get(declared)}\n` : "";
      module.declarations.set(declared, earlier + statement.replace(/^(export )?(declare )?/, "").trimEnd());
      if (statement.startsWith("export")) module.exported.add(declared);
    } else if (clause !== undefined) {
      const target = fileOf(file, specifier);
      for (const [local, original] of namesIn(clause, target)) {
        module.links.set(local, [target, original]);
        if (statement.startsWith("export")) module.exported.add(local);
      }
    }
  }
  return module;
}

function namesIn(clause: string, target: string): string[][] {
  if (clause.startsWith("*")) {
    const prefix = clause === "*" ? "" : `${clause.slice("* as ".length)}.`;
    return [...load(target).exported].map((name) => [prefix + name, name]);
  }
  return [...clause.matchAll(/(?:type )?([\w$]+)(?: as ([\w$]+))?\s*[,}]/g)].map(([, name, alias]) => [
    alias ?? name,
    name,
  ]);
}

/** Follows imports to the declaration, if it is one of ours. */
function locate(file: string, name: string): { file: string; text: string } | undefined {
  const { declarations, links } = load(file);
  if (declarations.has(name)) return { file, text: declarations.get(name) };
  return links.has(name) ? locate(...links.get(name)) : undefined;
}

/** The declarations that one mentions. Member and parameter names are not mentions. */
function mentionedBy({ file, text }) {
  const inline = [...text.matchAll(/import\("(\.[^"]*)"\)\.([\w$]+)/g)].map(([, path, name]) =>
    locate(fileOf(file, path), name),
  );
  const named = [...text.matchAll(/\b[A-Z][\w$]*|(?<=typeof )[\w$]+/g)].map(([name]) => locate(file, name));
  return [...inline, ...named].filter((found) => found !== undefined);
}

function list(folder: string): string {
  const seen = new Map<string, { file: string; text: string }>();
  const clean = (text: string) => text.replace(/import\("\.[^"]*"\)\./g, "");
  const sections = Object.entries(exports)
    .map(([entry, target]) => [entry, target.bun ?? target])
    .filter(([, source]) => source.endsWith(".ts"))
    .map(([entry, source]) => {
      const file = join(folder, source.replace(/\.ts$/, ".d.ts"));
      const texts = [...load(file).exported].sort().map((name) => {
        const found = locate(file, name);
        seen.set(found.file + found.text, found);
        const own = DECLARATION.exec(found.text)[1];
        return (own === name ? "" : `// as ${name}\n`) + clean(found.text);
      });
      const values = Object.keys(require(join(root, source)))
        .sort()
        .join(", ");
      return `// ===== ${join(packageName, entry)}\n// Values: ${values}\n\n${texts.join("\n")}\n`;
    });
  const exportedCount = seen.size;
  for (const declaration of seen.values()) {
    for (const found of mentionedBy(declaration))
      if (!seen.has(found.file + found.text)) seen.set(found.file + found.text, found);
  }
  const mentioned = [...seen.values()].slice(exportedCount).map(({ text }) => clean(text));
  return [...sections, `// ===== mentioned above, and not exported\n\n${mentioned.sort().join("\n")}\n`].join("\n");
}

const folder = mkdtempSync(join(tmpdir(), "paragang-api-"));
try {
  const flags = [
    "--noEmit",
    "false",
    "--declaration",
    "--emitDeclarationOnly",
    "--removeComments",
    "--stripInternal",
    "--rootDir",
    root,
  ];
  const tsc = Bun.spawnSync([join(root, "node_modules/.bin/tsc"), ...flags, "--outDir", folder], { cwd: root });
  if (!tsc.success) throw new Error(`tsc failed:\n${tsc.stdout}`);
  const current = list(folder);
  if (process.argv.includes("--write")) writeFileSync(LISTING, current);
  else if (current === readFileSync(LISTING, "utf8")) console.log("The public API matches docs/api.txt.");
  else {
    Bun.spawnSync(["diff", "-u", LISTING, "-"], { stdin: Buffer.from(current), stdout: "inherit" });
    console.error("The public API has changed. If no program can break by it, run: bun scripts/public-api.ts --write");
    process.exitCode = 1;
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
