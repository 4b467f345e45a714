import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { show } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import { FileError, onFile } from "./errors";

export type Path = string | URL;

/** A file, a folder or a glob, or a list of them. */
export type Paths = Path | readonly Path[];

export interface ListedFile {
  readonly path: string;
  /** Bytes on disk. */
  readonly size: number;
}

export function checkPath(path: unknown): string {
  if (path instanceof URL && path.protocol === "file:") return fileURLToPath(path);
  if (typeof path === "string" && path !== "" && !path.includes("\0")) return path;
  throw new ArgumentError(`a path must be a non-empty string or a file: URL; got ${show(path)}`);
}

/**
 * Local. The files that `paths` name, in the order given; those of one folder or glob are sorted by name.
 * A folder stands for the files directly in it, but for hidden ones. A name that matches nothing is an error.
 */
export function listFiles(paths: Paths): ListedFile[] {
  const names = (Array.isArray(paths) ? paths : [paths]).map(checkPath);
  return names.flatMap((name) => onFile("read", name, () => expand(name)));
}

/** Local. The one file that `path` names, for formats that do not span several. */
export function findFile(path: Path): string {
  const files = listFiles([path]);
  if (files.length === 1) return files[0]!.path;
  throw new FileError("read", String(path), "EINVAL", `it names ${files.length} files, and one is needed`);
}

function expand(name: string): ListedFile[] {
  const found = statSync(name, { throwIfNoEntry: false });
  if (found?.isFile()) return [{ path: name, size: found.size }];
  if (found?.isDirectory()) {
    const visible = readdirSync(name).filter((entry) => !entry.startsWith("."));
    const files = regularFiles(visible.map((entry) => join(name, entry)));
    if (files.length === 0) throw new FileError("read", name, "ENOENT", "the folder has no files directly in it");
    return files;
  }
  if (found !== undefined) {
    throw new FileError("read", name, "ESPIPE", "locations cannot share a pipe or device; save it to a file first");
  }
  if (!/[*?[{]/.test(name)) throw new FileError("read", name, "ENOENT");
  const files = regularFiles([...new Bun.Glob(name).scanSync({ onlyFiles: false })]);
  if (files.length === 0) throw new FileError("read", name, "ENOENT", "no file matches the pattern");
  return files;
}

function regularFiles(paths: string[]): ListedFile[] {
  return paths.sort().flatMap((path) => {
    const found = onFile("read", path, () => statSync(path));
    return found.isFile() ? [{ path, size: found.size }] : [];
  });
}
