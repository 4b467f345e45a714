import { existsSync, readdirSync, realpathSync, statSync } from "node:fs";

export function isGlob(name: string): boolean {
  return /[*?[{]/.test(name);
}

/**
 * Local. The paths that match, in no order. As in a shell, linked folders are followed, and a name that starts with a
 * dot needs a dot in the pattern. Brackets and braces stand for themselves wherever a name on disk has them.
 */
export function findMatches(pattern: string): string[] {
  return [...new Set(walk("", pattern))];
}

/** `folder` is empty or ends in a slash. */
function* walk(folder: string, rest: string): Generator<string> {
  const slash = rest.indexOf("/");
  const [segment, tail] = slash < 0 ? [rest, undefined] : [rest.slice(0, slash), rest.slice(slash + 1)];
  if (segment === "**") {
    for (const inner of foldersFrom(folder)) yield* walk(inner, tail ?? "*");
    return;
  }
  const names = literalMatches(folder, segment);
  if (names.length === 0 && segment.includes("{")) {
    const [whole, choices] = /\{([^{}]*)\}/.exec(rest) ?? [];
    if (whole !== undefined && choices !== undefined) {
      for (const choice of choices.split(","))
        yield* walk(
          folder,
          rest.replace(whole, () => choice),
        );
      return;
    }
  }
  for (const name of names.length > 0 ? names : classMatches(folder, segment)) {
    if (tail === undefined) yield folder + name;
    else if (isFolder(`${folder}${name}/`)) yield* walk(`${folder}${name}/`, tail);
  }
}

/** The names that match when only `*` and `?` are special. */
function literalMatches(folder: string, segment: string): string[] {
  if (!/[*?]/.test(segment)) return segment === "" || existsSync(folder + segment) ? [segment] : [];
  return matching(folder, segment.replace(/[[\]{}\\]/g, "\\$&"));
}

function classMatches(folder: string, segment: string): string[] {
  return /[[\\]/.test(segment) ? matching(folder, segment) : [];
}

function matching(folder: string, segment: string): string[] {
  // Bun takes a leading ! for "not".
  const glob = new Bun.Glob(segment.replace(/^!/, "\\!"));
  return readdirSync(folder || ".").filter((name) => (name[0] !== "." || segment[0] === ".") && glob.match(name));
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** `root` and the folders below it, each once however many links lead to it, and by its own name if it has one there. */
function* foldersFrom(root: string): Generator<string> {
  const seen = new Set<string>();
  const plain = [root];
  const linked: string[] = [];
  for (let folder = plain.pop(); folder !== undefined; folder = plain.pop() ?? linked.shift()) {
    if (seen.size === seen.add(realpathSync(folder || ".")).size) continue;
    yield folder;
    for (const entry of readdirSync(folder || ".", { withFileTypes: true })) {
      const path = `${folder}${entry.name}/`;
      if (entry.name[0] === "." || entry.isFile() || !isFolder(path)) continue;
      (entry.isSymbolicLink() ? linked : plain).push(path);
    }
  }
}
