import { isMatrixMarket } from "../matrix-market/header";
import { extensionOf, unpackedName } from "../sources/packing";
import type { TextFile } from "../text/text-file";
import { CSV_ONLY, type EdgeFileOptions, type EdgeFormat } from "./edge-file";
import { refuseForeignFormat } from "./foreign";
import { delimiterOfQuoted, type Head } from "./head";
import { isLabelledMatrix, refuseUnlabelledMatrix } from "./matrix-shapes";

/** Local. By content where the content tells, and otherwise by name. */
export function detectFormat(file: TextFile, head: Head, options: EdgeFileOptions): EdgeFormat {
  const { lines } = head;
  const extension = extensionOf(file.path);
  if (isMatrixMarket(file)) return "matrix-market";
  if (options.columns === undefined) {
    const statement = lines.find((line) => !/^c(\s|$)/.test(line)) ?? "";
    if (/^p\s+(sp|edges?|col|max|min|asn|cnf)\s+\d+\s+\d+$/.test(statement) || extension === "gr") return "dimacs";
    if (extension === "mtx") return "matrix-market";
    if (/(-input|\.adj|\.adjlist)$/i.test(unpackedName(file.path)) && options.delimiter === undefined)
      return "adjacency";
    if (isLabelledMatrix(head)) return "adjacency-matrix";
    if (options.delimiter === undefined) refuseForeignFormat(file, head);
    refuseUnlabelledMatrix(file, head);
  }
  if (CSV_ONLY.some((name) => options[name] !== undefined)) return "csv";
  if (delimiterOfQuoted(head) !== undefined) return "csv";
  const delimited = lines.filter((line) => /[,;|]/.test(line));
  const isOneWord = (line: string) => /^\S*$|^\S*[,;|]\s/.test(line);
  if (2 * delimited.length > lines.length && delimited.some(isOneWord)) return "csv";
  if (options.columns !== undefined && /[,;|\t]/.test(lines[0] ?? "")) return "csv";
  // Spreadsheets also save tab-separated text as .csv, but a file of that name is never meant to be split at spaces.
  const isSpaced = lines.every((line) => /^\d+\s+\d+(\s|$)/.test(line));
  return extension === "csv" && !isSpaced ? "csv" : "edge-list";
}
