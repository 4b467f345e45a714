import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { show } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import { FileError, onFile } from "./errors";
import { findMatches, isGlob } from "./sources/glob";
import { type Version, versionOf } from "./sources/version";

export type Path = string | URL;

/** A file, a folder or a glob, or a list of them. */
export type Paths = Path | readonly Path[];

/** Plain data, so that one location can list files for all. */
export interface ListedFile {
  readonly path: string;
  /** Bytes on disk. */
  readonly size: number;
  readonly version?: Version | undefined;
  /** For a pipe: the temporary file that holds what came through it. */
  readonly copy?: string | undefined;
}

export function checkPath(path: unknown): string {
  if (path instanceof URL && path.protocol === "file:") return Bun.fileURLToPath(path);
  if (typeof path === "string" && path !== "" && !path.includes("\0")) return path;
  throw new ArgumentError(`a path must be a non-empty string or a file: URL; got ${show(path)}`);
}

export function checkPaths(paths: Paths): string[] {
  return (Array.isArray(paths) ? paths : [paths]).map(checkPath);
}

/** The paths that a folder stands for, also one that a glob matches. Without a rule, a glob finds only files. */
export type FolderRule = (folder: string) => string[];

function visibleEntries(folder: string): string[] {
  return readdirSync(folder).flatMap((entry) => (entry.startsWith(".") ? [] : [join(folder, entry)]));
}

/** Local. The files of one name; those of a folder or glob are sorted. A name that matches nothing is an error. */
export function listFiles(name: string, entriesOf?: FolderRule): ListedFile[] {
  return onFile("read", name, () => {
    const found = statSync(name, { throwIfNoEntry: false });
    if (found?.isFile()) return [{ path: name, ...versionOf(name) }];
    if (found?.isDirectory())
      return someFiles(name, (entriesOf ?? visibleEntries)(name), "the folder has no files directly in it");
    if (found !== undefined) {
      throw new FileError("read", name, "ESPIPE", "it is a device, and input must be a file or a pipe");
    }
    if (!isGlob(name)) throw new FileError("read", name, "ENOENT");
    const expand = (path: string) => (entriesOf !== undefined && statSync(path).isDirectory() ? entriesOf(path) : path);
    return someFiles(name, [...new Set(findMatches(name).flatMap(expand))], "no file matches the pattern");
  });
}

function someFiles(name: string, paths: string[], ifNone: string): ListedFile[] {
  const regular = paths.sort().filter((path) => onFile("read", path, () => statSync(path)).isFile());
  if (regular.length === 0) throw new FileError("read", name, "ENOENT", ifNone);
  return regular.map((path) => ({ path, ...versionOf(path) }));
}
