// Finds the changes that would break a program written against the release. tsc is the judge: see uses.ts.
import { writeFileSync } from "node:fs";
import { basename, join, relative } from "node:path";
import { type Api, DECLARATION, type Declaration, load, root, statementsOf, TSC } from "./declarations";
import { isMadeByLibrary, usesOf } from "./uses";

const specifierOf = (file: string) => JSON.stringify(file.replace(/\.d\.ts$/, ""));

/** Today's form of each released declaration: by its exported name, or else by its own name and file. */
function counterparts(released: Api, today: Api, faults: string[]): Map<Declaration, Declaration> {
  const pairs = new Map<Declaration, Declaration>();
  for (const old of released.reachable.difference(released.exported)) {
    const namesakes = [...today.reachable].filter(({ name }) => name === old.name);
    const unmoved = namesakes.find(({ file }) => relative(today.folder, file) === relative(released.folder, old.file));
    if (unmoved || namesakes.length === 1) pairs.set(old, unmoved ?? namesakes[0]);
  }
  for (const entry of released.entries) {
    const exports = today.entries.find(({ name }) => name === entry.name)?.exports;
    for (const [name, old] of entry.exports) {
      if (exports?.has(name)) pairs.set(old, exports.get(name));
      else faults.push(`${entry.name} no longer exports ${name}`);
    }
  }
  return pairs;
}

/** Exports all of a file's declarations, so that the uses can name them, and swaps those that `swap` gives a text for. */
function rewrite(file: string, swap: (name: string) => string | undefined = () => undefined): void {
  const statements = statementsOf(file).map((statement) => {
    const name = DECLARATION.exec(statement)?.[1];
    return name === undefined ? statement : (swap(name) ?? statement.replace(/^(export )?/, "export "));
  });
  writeFileSync(file, statements.join("\n"));
}

/** Both APIs' files are rewritten. `work` holds their folders, and must see the package's dependencies. */
export function breaksBetween(released: Api, today: Api, work: string): string[] {
  const faults: string[] = [];
  const pairs = counterparts(released, today, faults);
  const signatures = new Map<string, string[]>();
  for (const [old, current] of pairs) {
    const uses = usesOf(old, released.exported.has(old));
    const own = `import { ${[...load(old.file).declarations.keys()].join(", ")} } from ${specifierOf(old.file)};`;
    const imports = statementsOf(old.file).filter((statement) => statement.startsWith("import"));
    const head = [...imports, own, `import { ${current.name} as Today } from ${specifierOf(current.file)};`];
    const file = old.file.replace(/\.d\.ts$/, `.use-${signatures.size}.ts`);
    const lines = [head.join(" "), ...uses.map(({ code }) => code)].map((line) => line.replace(/\s+/g, " "));
    writeFileSync(file, lines.join("\n"));
    signatures.set(basename(file), [`the imports of ${old.name}`, ...uses.map(({ signature }) => signature)]);
  }
  for (const file of new Set([...pairs.values()].map(({ file }) => file))) rewrite(file);
  for (const file of new Set([...pairs.keys()].map(({ file }) => file))) {
    rewrite(file, (name) => {
      const old = load(file).declarations.get(name);
      if (!pairs.has(old) || !isMadeByLibrary(old)) return undefined;
      return `import { ${pairs.get(old).name} as ${name} } from ${specifierOf(pairs.get(old).file)}; export { ${name} };`;
    });
  }

  const lenient = { noUnusedLocals: false, noUnusedParameters: false, verbatimModuleSyntax: false };
  const paths = { paragang: [today.entries[0].file] };
  const config = {
    extends: join(root, "tsconfig.json"),
    compilerOptions: { ...lenient, paths },
    include: ["**/*.use-*.ts"],
  };
  writeFileSync(join(work, "tsconfig.json"), JSON.stringify(config));
  const { stdout, success } = Bun.spawnSync([TSC, "--pretty", "false"], { cwd: work });
  if (success) return faults;
  const explain = (whole: string, file: string, line: string) =>
    `${signatures.get(basename(file))?.[Number(line) - 1]?.replace(/\s+/g, " ") ?? whole}\n  `;
  const errors = stdout
    .toString()
    .replace(/import\("[^"]*"\)\./g, "")
    .split(/\n(?=\S)/);
  return [...faults, ...errors.map((error) => error.replace(/^(\S+)\((\d+),\d+\): /, explain))];
}
