import { FormatError, quote } from "../errors";
import { headOf } from "../sources/file-kinds";
import { readLines } from "../text/blocks";
import { type TextFile, wholeFile } from "../text/text-file";

const LAYOUTS = ["coordinate", "array"] as const;
const FIELDS = ["real", "integer", "pattern"] as const;
const SYMMETRIES = ["general", "symmetric", "skew-symmetric"] as const;

export interface MatrixMarketKind {
  readonly layout: (typeof LAYOUTS)[number];
  readonly field: (typeof FIELDS)[number];
  readonly symmetry: (typeof SYMMETRIES)[number];
}

export interface MatrixMarketHeader extends MatrixMarketKind {
  readonly rows: number;
  readonly cols: number;
  /** How many entries the file stores. */
  readonly entries: number;
  /** The line of the sizes, which is the header's last. */
  readonly line: number;
}

const BANNER = /^\s*%%?\s*MatrixMarket\b/i;

/** Local. Whether the file starts with the Matrix Market banner. */
export function isMatrixMarket(file: TextFile): boolean {
  // Such a file's encoding may not be settled yet, and the banner is ASCII in any.
  if (!file.marked) return BANNER.test(headOf(file));
  for (const line of readLines(wholeFile(file))) if (line.trim() !== "") return BANNER.test(line);
  return false;
}

/** How many values the array layout stores: symmetric kinds keep the lower triangle, skew without the diagonal. */
export function storedValues(symmetry: MatrixMarketKind["symmetry"], rows: number, cols: number): number {
  if (symmetry === "general") return rows * cols;
  return (rows * (symmetry === "symmetric" ? rows + 1 : Math.max(0, rows - 1))) / 2;
}

/** Local. */
export function readHeader(file: TextFile): MatrixMarketHeader {
  let kind: MatrixMarketKind | undefined;
  let line = 0;
  let lastComment = "";
  const refuse = (reason: string) => new FormatError(file.path, Math.max(1, line), reason);
  for (const text of readLines(wholeFile(file))) {
    line++;
    const trimmed = text.trim();
    if (trimmed === "") continue;
    if (kind === undefined) kind = parseBanner(trimmed, refuse);
    else if (trimmed.startsWith("%")) lastComment = trimmed.replace(/^%+/, "");
    // Some collections put a comment mark before the sizes.
    else if (kind.layout === "coordinate" && !spellsSizes(trimmed, kind) && spellsSizes(lastComment, kind)) {
      return { ...kind, ...parseSizes(lastComment, kind, refuse), line: line - 1 };
    } else return { ...kind, ...parseSizes(trimmed, kind, refuse), line };
  }
  throw refuse(kind === undefined ? "the file is empty" : "the file ends before the line that gives the sizes");
}

function parseBanner(text: string, refuse: (reason: string) => Error): MatrixMarketKind {
  if (!BANNER.test(text)) {
    throw refuse(`expected a banner such as "%%MatrixMarket matrix coordinate real general", found ${quote(text)}`);
  }
  const words = text.replace(BANNER, "").trim().toLowerCase().split(/\s+/);
  if (words[2] === "complex") throw refuse("complex matrices are not supported");
  if (words[2] === "double") words[2] = "real";
  if (words[2] === "unsigned-integer") words[2] = "integer";
  // Without imaginary parts, Hermitian is symmetric.
  if (words[3] === "hermitian") words[3] = "symmetric";
  const choose = <Choice extends string>(index: number, choices: readonly Choice[]) => {
    const word = words[index] ?? "";
    if (choices.includes(word as Choice)) return word as Choice;
    throw refuse(`word ${index + 2} of the banner must be ${choices.join(" or ")}; found ${quote(word)}`);
  };
  choose(0, ["matrix"]);
  const kind = { layout: choose(1, LAYOUTS), field: choose(2, FIELDS), symmetry: choose(3, SYMMETRIES) };
  if (kind.field === "pattern" && kind.layout === "array") throw refuse("a pattern needs the coordinate layout");
  return kind;
}

const wordsOf = (text: string) => text.split("%")[0]!.trim().split(/\s+/);

function spellsSizes(text: string, { layout }: MatrixMarketKind): boolean {
  const words = wordsOf(text);
  return words.length === (layout === "array" ? 2 : 3) && words.every((word) => /^\+?\d{1,15}$/.test(word));
}

function parseSizes(text: string, kind: MatrixMarketKind, refuse: (reason: string) => Error) {
  const names = kind.layout === "array" ? ["rows", "columns"] : ["rows", "columns", "entries"];
  if (!spellsSizes(text, kind)) throw refuse(`expected the numbers of ${names.join(", ")}, found ${quote(text)}`);
  const [rows, cols, entries] = wordsOf(text).map(Number) as [number, number, number?];
  if (kind.symmetry !== "general" && rows !== cols) {
    throw refuse(`a ${kind.symmetry} matrix must be square, but this one is ${rows} x ${cols}`);
  }
  return { rows, cols, entries: entries ?? storedValues(kind.symmetry, rows, cols) };
}

/** The banner and the sizes. */
export function formatHeader(header: Omit<MatrixMarketHeader, "line">): string {
  const { layout, field, symmetry, rows, cols, entries } = header;
  const sizes = layout === "array" ? [rows, cols] : [rows, cols, entries];
  return `%%MatrixMarket matrix ${layout} ${field} ${symmetry}\n${sizes.join(" ")}\n`;
}
