// Checks that imports point down the list of layers, and that no files import each other in a circle, even for types.
import { readFileSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";

/** From the top. Folders on one line may not import each other. */
const LAYERS = [
  ["src/index", "src/testing", "src/paragraph", "src/effect/"],
  ["src/cli/"],
  ["src/report/"],
  ["src/checkpoint/"],
  ["src/graph/", "src/sparse-grid/"],
  ["src/dataflow/"],
  ["src/linalg/", "src/fft/", "src/device/", "src/skeletons/"],
  ["src/containers/"],
  ["src/formats/", "src/random/"],
  ["src/kernels/"],
  ["src/partition/"],
  ["actors/launch/"],
  ["actors/tasks/"],
  ["actors/actor/", "actors/paragraph/", "actors/trace/"],
  ["actors/team/", "actors/keys/", "actors/store/"],
  ["actors/gang/"],
  ["actors/location/"],
  ["actors/transport/"],
  ["actors/wire/"],
  ["actors/base/"],
];

const root = resolve(import.meta.dir, "..");
const faults: string[] = [];
const importsOf = new Map<string, string[]>();

function layerOf(file: string) {
  const depth = LAYERS.findIndex((folders) => folders.some((folder) => file.startsWith(folder)));
  return { depth, folder: LAYERS[depth]?.find((folder) => file.startsWith(folder)) };
}

function targetOf(file: string, specifier: string): string {
  return relative(root, Bun.resolveSync(specifier, resolve(root, dirname(file))));
}

function specifiersIn(text: string): string[] {
  return [...text.matchAll(/(?:\bfrom |\bimport\(|\brequire\(|^import )"([^"]+)"/gm)]
    .filter(({ index }) => !/^\s*(\*|\/\/|\/\*|["'`])/.test(text.slice(text.lastIndexOf("\n", index) + 1, index)))
    .map((match) => match[1]);
}

for (const file of new Bun.Glob("{actors,src}/**/*.ts").scanSync(root)) {
  const text = readFileSync(resolve(root, file), "utf8").replace(/^#!.*/, "");
  const own = layerOf(file);
  if (own.depth < 0) faults.push(`${file} is in no layer`);
  for (const specifier of specifiersIn(text)) {
    if (specifier === "effect") faults.push(`${file} imports all of Effect, which is slow to load; import by module`);
    if (!specifier.startsWith(".") || specifier.endsWith("package.json")) continue;
    const other = layerOf(targetOf(file, specifier));
    if (other.folder !== own.folder && other.depth <= own.depth)
      faults.push(`${file} imports ${specifier}, not below it`);
  }
  // A module that is loaded on demand may refer back to its loader.
  const statements = [...text.matchAll(/^(?:import|export|\}) [^"\n]*?from "(\.[^"]+)"/gm)];
  importsOf.set(
    file,
    statements.map((match) => targetOf(file, match[1])),
  );
}

for (const file of new Bun.Glob("examples/**/*.ts").scanSync(root)) {
  for (const specifier of specifiersIn(readFileSync(resolve(root, file), "utf8"))) {
    if (specifier.startsWith(".") && !targetOf(file, specifier).startsWith("examples/")) {
      faults.push(`${file} imports ${specifier}; examples use the public entry points`);
    }
  }
}

const cleared = new Set<string>();
function visit(file: string, path: string[]): void {
  if (path.includes(file)) faults.push(`circle: ${[...path.slice(path.indexOf(file)), file].join(" > ")}`);
  else if (!cleared.has(file)) {
    for (const next of importsOf.get(file) ?? []) visit(next, [...path, file]);
    cleared.add(file);
  }
}
for (const file of importsOf.keys()) visit(file, []);

console.log(faults.length > 0 ? faults.join("\n") : `Imports of ${importsOf.size} files point downwards.`);
process.exit(faults.length > 0 ? 1 : 0);
