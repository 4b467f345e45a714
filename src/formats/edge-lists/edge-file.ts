import { checkChoice, checkOptions, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { type CsvOptions, checkCsvOptions } from "../csv/options";
import { TEXT_OPTIONS } from "../text/text-file";
import type { EdgeBuffer } from "./edge-buffer";

const FORMATS = ["edge-list", "adjacency", "adjacency-matrix", "csv", "matrix-market", "dimacs"] as const;
export type EdgeFormat = (typeof FORMATS)[number];

/** Giving one of these says that the file is CSV. */
export const CSV_ONLY = ["delimiter", "decimal", "quotes", "comment", "padRows"] as const;

/** What an option leaves open is taken from the file. */
export interface EdgeFileOptions
  extends Pick<CsvOptions, "encoding" | "maxLineBytes" | "skipLines" | (typeof CSV_ONLY)[number]> {
  format?: EdgeFormat | undefined;
  directed?: boolean | undefined;
  weighted?: boolean | undefined;
  /** `"number"` refuses a line whose id is no integer; `"string"` keeps integers as they are spelled. */
  ids?: "number" | "string" | undefined;
  /** Whether the first row names the columns. */
  header?: boolean | undefined;
  /** Which columns to use: by name, or by position from 0. */
  columns?: { source?: string | number; target?: string | number; weight?: string | number } | undefined;
}

export const EDGE_FILE_OPTIONS = [...TEXT_OPTIONS, "format", "ids", "header", "columns", ...CSV_ONLY, "skipLines"];

export function checkEdgeFileOptions(call: string, { format, ids, header, columns, ...rest }: EdgeFileOptions): void {
  checkCsvOptions(rest);
  if (format !== undefined) checkChoice(`${call}: format`, format, FORMATS);
  if (ids !== undefined) checkChoice(`${call}: ids`, ids, ["number", "string"]);
  if (header !== undefined) checkChoice(`${call}: header`, header, [true, false]);
  checkOptions(`${call}: columns`, columns, ["source", "target", "weight"]);
  for (const [role, name] of Object.entries(columns ?? {})) {
    if (typeof name === "string" || (Number.isInteger(name) && name >= 0)) continue;
    throw new ArgumentError(`${call}: columns.${role} must be a name, or a position from 0; got ${show(name)}`);
  }
}

/** One location's share of a graph file. All but `edges` and a list of `ids` is the same on every location. */
export interface EdgeFile {
  readonly edges: EdgeBuffer;
  /** The id that each code in `edges` stands for; or the vertex count, if the ids are the codes plus 1. */
  readonly ids: Float64Array | string[] | number;
  /** As the options or the file state it, and otherwise true. */
  readonly directed: boolean;
  readonly weighted: boolean;
  /** Set when a column looked like weights on some lines only. It names a line without one. */
  readonly weightFault?: Error | undefined;
}
