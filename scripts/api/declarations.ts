// Reads a package's public declarations from the .d.ts files that tsc writes for it.
import { existsSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";

export const root = resolve(import.meta.dir, "../..");
export const TSC = join(root, "node_modules/.bin/tsc");
export const DECLARATION = /^(?:export )?(?:declare )?(?:abstract )?(?:class|interface|type|function|const) ([\w$]+)/;

export interface Declaration {
  file: string;
  name: string;
  /** Without comments and private members. The overloads of a function are one declaration. */
  text: string;
}

interface Module {
  declarations: Map<string, Declaration>;
  /** Imported or re-exported names, with the file and the name that they have there. */
  links: Map<string, [file: string, name: string]>;
  exported: Set<string>;
}

/** Writes the declarations of the package in `project` to `folder`. */
export function emit(project: string, folder: string, ...more: string[]): void {
  const flags = ["--noEmit", "false", "--declaration", "--emitDeclarationOnly", "--stripInternal", ...more];
  const tsc = Bun.spawnSync([TSC, ...flags, "--rootDir", project, "--outDir", folder], { cwd: project });
  if (!tsc.success) throw new Error(`tsc failed:\n${tsc.stdout}`);
}

/** The top-level statements of a .d.ts file, without comments and private members. */
export function statementsOf(file: string): string[] {
  return readFileSync(file, "utf8")
    .replace(/^ *\/\*[\s\S]*?\*\/\n/gm, "")
    .replace(/\/\*\*[\s\S]*?\*\/ ?/g, "")
    .replace(/^ +(#private;|private (?!constructor).*)\n/gm, "")
    .split(/\n(?=[a-z])/);
}

function fileOf(from: string, specifier: string): string {
  const base = resolve(dirname(from), specifier);
  return existsSync(`${base}.d.ts`) ? `${base}.d.ts` : `${base}/index.d.ts`;
}

const modules = new Map<string, Module>();

export function load(file: string): Module {
  if (modules.has(file)) return modules.get(file);
  const module: Module = { declarations: new Map(), links: new Map(), exported: new Set() };
  modules.set(file, module);
  for (const statement of statementsOf(file)) {
    const name = DECLARATION.exec(statement)?.[1];
    const [, clause, specifier] = /^(?:import|export) (?:type )?(.*) from "(\.[^"]*)";/.exec(statement) ?? [];
    // `export type { A }` passes on a name that the file has imported.
    for (const passed of /^export (?:type )?\{(.*)\};/.exec(statement)?.[1].match(/[\w$]+/g) ?? [])
      module.exported.add(passed);
    if (name !== undefined) {
      const earlier = module.declarations.has(name) ? `${module.declarations.get(name).text}\n` : "";
      const text = earlier + statement.replace(/^(export )?(declare )?/, "").trimEnd();
      module.declarations.set(name, { file, name, text });
      if (statement.startsWith("export")) module.exported.add(name);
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
function locate(file: string, name: string): Declaration | undefined {
  const { declarations, links } = load(file);
  return declarations.get(name) ?? (links.has(name) ? locate(...links.get(name)) : undefined);
}

/** The declarations that one mentions. Member and parameter names are not mentions. */
export function mentionedBy({ file, text }: Declaration): Declaration[] {
  const inline = [...text.matchAll(/import\("(\.[^"]*)"\)\.([\w$]+)/g)].map(([, path, name]) =>
    locate(fileOf(file, path), name),
  );
  const named = [...text.matchAll(/\b[A-Z][\w$]*|(?<=typeof )[\w$]+/g)].map(([name]) => locate(file, name));
  return [...inline, ...named].filter((found) => found !== undefined);
}

/** Each entry point of `project` with its exports by name, and every declaration that those lead to. */
export function publicApi(project: string, folder: string) {
  const manifest = JSON.parse(readFileSync(join(project, "package.json"), "utf8"));
  const entries = Object.entries<string & { bun?: string }>(manifest.exports)
    .map(([entry, target]) => ({ name: join(manifest.name, entry), source: target.bun ?? target }))
    .filter(({ source }) => source.endsWith(".ts"))
    .map(({ name, source }) => {
      const file = join(folder, source.replace(/\.ts$/, ".d.ts"));
      const names = [...load(file).exported].sort();
      return { name, source, file, exports: new Map(names.map((each) => [each, locate(file, each)])) };
    });
  const exported = new Set(entries.flatMap(({ exports }) => [...exports.values()]));
  const reachable = new Set(exported);
  for (const declaration of reachable) for (const found of mentionedBy(declaration)) reachable.add(found);
  return { folder, entries, exported, reachable };
}

export type Api = ReturnType<typeof publicApi>;
