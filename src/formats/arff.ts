import type { Team } from "../../actors/team/team";
import { FormatError, quote } from "./errors";
import { readLines } from "./text/blocks";
import { losesDigits, parseNumber } from "./text/numbers";
import type { TextInput } from "./text/open-text";
import { type TextFile, wholeFile } from "./text/text-file";

export interface ArffAttribute {
  readonly name: string;
  readonly type: "numeric" | "nominal" | "string" | "date";
  /** The values of a nominal attribute, as declared. */
  readonly labels?: readonly string[];
}

/** Numbers for numeric attributes, text for the others, and null for `?`. */
export type ArffValue = number | string | null;

/** A fault in one line, before its place is known. */
class LineFault extends Error {}

const QUOTED = String.raw`'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"`;
const TOKEN = new RegExp(String.raw`${QUOTED}|%.*|[,{}]|[^\s,{}%'"][^\s,{}%]*|['"]`, "gs");
const ESCAPES: Record<string, string> = { n: "\n", r: "\r", t: "\t" };

/** Words, quoted words with their quotes, commas and braces, up to any comment. */
function tokensOf(line: string): string[] {
  const tokens: string[] = line.match(TOKEN) ?? [];
  if (tokens.at(-1)?.startsWith("%")) tokens.pop();
  if (tokens.includes("'") || tokens.includes('"')) throw new LineFault("a quote is never closed");
  return tokens;
}

function unquote(token: string): string {
  if (token[0] !== "'" && token[0] !== '"') return token;
  return token.slice(1, -1).replace(/\\(.)/gs, (_, escaped: string) => ESCAPES[escaped] ?? escaped);
}

/** Drops the commas of a list, which white space may also separate. */
function itemsOf(tokens: string[]): string[] {
  if (tokens.some((token, at) => token === "," && (tokens[at - 1] ?? ",") === ",")) {
    throw new LineFault("a value is left out; a missing one is written ?");
  }
  return tokens.filter((token) => token !== ",");
}

/** Local. Whether the first line that is no comment declares a relation. */
export function isArff(file: TextFile): boolean {
  for (const line of readLines(wholeFile(file))) {
    if (!/^\s*(%|$)/.test(line)) return /^\s*@(relation|attribute)\s/i.test(line);
  }
  return false;
}

function readHeader(file: TextFile): { attributes: ArffAttribute[]; lines: number } {
  const attributes: ArffAttribute[] = [];
  let lines = 0;
  try {
    for (const line of readLines(wholeFile(file))) {
      lines++;
      if (/^\s*(%|$|@relation\b)/i.test(line)) continue;
      const [keyword, ...rest] = tokensOf(line);
      if (keyword!.toLowerCase() === "@attribute") attributes.push(parseAttribute(rest));
      else if (keyword!.toLowerCase() !== "@data" || rest.length > 0) {
        throw new LineFault(`expected @relation, @attribute or @data, found ${quote(line)}`);
      } else if (attributes.length === 0) throw new LineFault("@data comes before any @attribute");
      else return { attributes, lines };
    }
    throw new LineFault("the file ends before @data");
  } catch (error) {
    throw error instanceof LineFault ? new FormatError(file.path, Math.max(1, lines), error.message) : error;
  }
}

function parseAttribute([written = "", type = "", ...rest]: string[]): ArffAttribute {
  const name = unquote(written);
  if (type === "{" && rest.at(-1) === "}") {
    return { name, type: "nominal", labels: itemsOf(rest.slice(0, -1)).map(unquote) };
  }
  const lower = type.toLowerCase();
  if (["numeric", "real", "integer"].includes(lower)) return { name, type: "numeric" };
  if (lower === "string" || lower === "date") return { name, type: lower };
  throw new LineFault(`the type of ${quote(name)} must be numeric, {labels}, string or date; found ${quote(type)}`);
}

/** One location's share of the rows of an ARFF file. */
export class ArffInput {
  readonly attributes: readonly ArffAttribute[];
  readonly #body: TextInput;
  readonly #labels: Set<string>[];

  constructor(attributes: readonly ArffAttribute[], body: TextInput) {
    this.attributes = attributes;
    this.#body = body;
    this.#labels = attributes.map(({ labels }) => new Set(labels));
  }

  /** Local. Batches of rows, in file order. Sparse rows are filled in. */
  *rows(): Generator<ArffValue[][]> {
    for (const block of this.#body.blocks()) {
      const rows: ArffValue[][] = [];
      for (const [index, line] of block.lines().entries()) {
        try {
          const tokens = tokensOf(line);
          if (tokens.length > 0) rows.push(tokens[0] === "{" ? this.#sparseRow(tokens) : this.#denseRow(tokens));
        } catch (error) {
          if (!(error instanceof LineFault)) throw error;
          throw new FormatError(block.file.path, block.lineAt(0) + index, error.message);
        }
      }
      if (rows.length > 0) yield rows;
    }
  }

  #denseRow(tokens: string[]): ArffValue[] {
    if (tokens.includes("{")) throw new LineFault("weights on rows are not supported");
    const items = itemsOf(tokens);
    if (items.length !== this.attributes.length) {
      throw new LineFault(`the row has ${items.length} values, but there are ${this.attributes.length} attributes`);
    }
    return items.map((item, column) => this.#value(item, column));
  }

  #sparseRow(tokens: string[]): ArffValue[] {
    const items = itemsOf(tokens.slice(1, -1));
    if (tokens.indexOf("}") !== tokens.length - 1 || items.length % 2 === 1) {
      throw new LineFault("a sparse row must be {index value, index value, ...}, with no weight after it");
    }
    const row = this.attributes.map(({ type, labels }): ArffValue => (type === "numeric" ? 0 : (labels?.[0] ?? "")));
    for (let at = 0, previous = -1; at < items.length; at += 2) {
      const column = Number(items[at]);
      if (!Number.isInteger(column) || column <= previous || column >= row.length) {
        throw new LineFault(`indices must rise from 0 to at most ${row.length - 1}; found ${quote(items[at]!)}`);
      }
      row[column] = this.#value(items[at + 1]!, column);
      previous = column;
    }
    return row;
  }

  #value(token: string, column: number): ArffValue {
    if (token === "?") return null;
    const { name, type } = this.attributes[column]!;
    const text = unquote(token);
    if (type === "nominal" && !this.#labels[column]!.has(text)) {
      throw new LineFault(`${quote(text)} is not among the labels declared for ${quote(name)}`);
    }
    if (type !== "numeric") return text;
    // `Number` also takes blanks and hexadecimal, but is right, and quickest, for what starts like a plain decimal.
    const value = /^-?(?:[1-9.]|0(?![a-z]))/i.test(text) ? Number(text) : Number.NaN;
    if (text.length > 15 && !Number.isNaN(value) && losesDigits(text, value)) {
      throw new LineFault(
        `the integer ${quote(text)} in attribute ${quote(name)} is past 2^53, and a number would change it`,
      );
    }
    if (!Number.isNaN(value)) return value;
    const bytes = Buffer.from(text);
    const other = parseNumber(bytes, 0, bytes.length);
    if (other === undefined) throw new LineFault(`${quote(text)} in attribute ${quote(name)} is not a number`);
    return other;
  }
}

/** Collective. Reads the header of one file in Weka's format. */
export async function arffOf(team: Team, text: TextInput): Promise<ArffInput> {
  const { attributes, lines } = await team.decide(() => readHeader(text.files[0]!));
  return new ArffInput(
    attributes,
    text.afterLines(() => lines),
  );
}
