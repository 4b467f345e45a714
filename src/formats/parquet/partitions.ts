// Hive's layout, in which folders such as `year=2024/` hold a column's value for all the files below them.
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { type Batch, dictionaryBlock, isBlock, packAlike, select } from "../columns";
import type { Column } from "../columns/reading/schema";
import { FormatError, quote } from "../errors";
import { isGlob } from "../sources/glob";

/** Markers and checksums, such as `_SUCCESS`, which jobs leave beside their files. */
export const isMarker = (name: string) => /^[._][^=]*$/.test(name);

/** Local. The files at any depth below a folder. */
export function filesBelow(folder: string): string[] {
  return readdirSync(folder).flatMap((name) => {
    const path = join(folder, name);
    if (isMarker(name)) return [];
    return statSync(path).isDirectory() ? filesBelow(path) : [path];
  });
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function keysOf(folders: readonly string[]): Map<string, string | null> {
  const pairs = folders.flatMap((folder) => [/^([^=]+)=(.*)$/s.exec(folder)].filter((match) => match !== null));
  const isNull = (value: string) => value === "__HIVE_DEFAULT_PARTITION__" || value === "NULL";
  return new Map(pairs.map(([, key, value]) => [decode(key!), isNull(value!) ? null : decode(value!)]));
}

export interface Partitions {
  /** For each key, its value in each file. */
  readonly values: ReadonlyMap<string, readonly (string | null)[]>;
  /** The keys below the folder that all `names` share. The others are columns only when asked for. */
  readonly below: readonly string[];
}

export function findPartitions(names: readonly string[], paths: readonly string[]): Partitions {
  const keys = paths.map((path) => keysOf(path.split("/").slice(0, -1)));
  const all = [...new Set(keys.flatMap((each) => [...each.keys()]))];
  const named = names.map((name) => keysOf(name.split("/").filter((folder) => !isGlob(folder))));
  const isAbove = (key: string) => named.every((each) => each.has(key) && each.get(key) === named[0]!.get(key));
  return {
    values: new Map(all.map((key) => [key, keys.map((each) => each.get(key) ?? null)])),
    below: all.filter((key) => !isAbove(key)),
  };
}

const isInteger = (text: string) => Number.isSafeInteger(Number(text)) && String(Number(text)) === text;

const PARSERS: Record<Column["kind"], (text: string) => unknown> = {
  string: (text) => text,
  number: (text) =>
    text.trim() !== "" && Number.isFinite(+text) && (isInteger(text) || !/^-?\d{16,}$/.test(text)) ? +text : undefined,
  bigint: (text) => (/^-?\d+$/.test(text) ? BigInt(text) : undefined),
  boolean: (text) => (/^(true|false)$/i.test(text) ? /true/i.test(text) : undefined),
  date: (text) => (/^\d{4}-\d\d-\d\d$/.test(text) && !Number.isNaN(Date.parse(text)) ? new Date(text) : undefined),
};

/** A key's value in each file: of the given type, or else numbers if all are integers, and strings if not. */
export function parseKeys(
  key: string,
  texts: readonly (string | null)[],
  paths: readonly string[],
  given: Column["kind"] | undefined,
) {
  const type = given ?? (texts.every((text) => text === null || isInteger(text)) ? "number" : "string");
  return texts.map((text, index) => {
    const value = text === null ? null : PARSERS[type](text);
    if (value !== undefined) return value;
    throw new FormatError(
      paths[index]!,
      undefined,
      `its folder gives ${quote(text!)} for ${quote(key)}, which is no ${type}`,
    );
  });
}

/** `length` times `value`. */
export function repeated(value: unknown, length: number): Batch {
  const one = packAlike([value]) ?? [value];
  const codes = new Int32Array(length);
  return isBlock(one) && one.kind === "text" ? dictionaryBlock(codes, one) : select(one, codes);
}
