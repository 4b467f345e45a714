import { type ByteSize, formatBytes, parseBytes } from "../../../actors/base/bytes";
import { show } from "../../../actors/base/checks";
import { ArgumentError, LimitError } from "../../../actors/base/errors";
import { type StoredFile, withPacking } from "../byte-source";
import { FormatError } from "../errors";
import type { ListedFile } from "../list-files";
import { headOf, kindOfHead } from "../sources/file-kinds";

export interface TextOptions {
  /** A WHATWG label such as `"utf-8"`, `"windows-1252"` or `"shift_jis"`. Default: found from each file. */
  encoding?: string | undefined;
  /** The longest line accepted. Default: 16 MB. */
  maxLineBytes?: ByteSize | undefined;
}

export const TEXT_OPTIONS = ["encoding", "maxLineBytes"] as const;

const DEFAULT_MAX_LINE_BYTES = 16 * 2 ** 20;

/** What has been decided about one file. Plain data, equal on every location. */
export interface TextFile extends StoredFile {
  readonly encoding: string;
  /** Whether an option or the file's first bytes gave the encoding; if not, all its bytes have a say. */
  readonly marked: boolean;
  /** The offset of the text, past any byte-order mark. */
  readonly start: number;
  readonly maxLineBytes: number;
  /** Set if the file holds one JSON array, whose items are to be its lines. */
  readonly asLines?: "json-array" | undefined;
}

/** Whole lines of a file, by byte offsets in its own encoding. Those of a packed one count unpacked bytes, up to Infinity. */
export interface TextRange {
  readonly file: TextFile;
  readonly start: number;
  readonly end: number;
}

export function wholeFile(file: TextFile): TextRange {
  return { file, start: file.start, end: file.packing ? Infinity : file.size };
}

/** Bytes per code unit. */
export function unitOf(encoding: string): 1 | 2 {
  return encoding.startsWith("utf-16") ? 2 : 1;
}

export function lineTooLong(file: TextFile, line: number): LimitError {
  const limit = formatBytes(file.maxLineBytes);
  return new LimitError(`${file.path}:${line}: the line is longer than ${limit}; raise maxLineBytes to read it`);
}

/** Local. Checks the values of the text options, so that a lazy reader can refuse them at its call. */
export function checkTextOptions(options: TextOptions): { encoding: string | undefined; maxLineBytes: number } {
  const maxLineBytes = parseBytes("maxLineBytes", options.maxLineBytes ?? DEFAULT_MAX_LINE_BYTES);
  if (maxLineBytes < 1 || maxLineBytes > 2 ** 30) {
    throw new ArgumentError(`maxLineBytes must be from 1 byte to 1 GB; got ${show(options.maxLineBytes)}`);
  }
  if (options.encoding === undefined) return { encoding: undefined, maxLineBytes };
  try {
    return { encoding: new TextDecoder(options.encoding as Bun.Encoding).encoding, maxLineBytes };
  } catch {
    const examples = '"utf-8", "utf-16le" or "windows-1252"';
    throw new ArgumentError(`encoding must be a label such as ${examples}; got ${show(options.encoding)}`);
  }
}

const BYTE_ORDER_MARKS = [
  ["\xef\xbb\xbf", "utf-8"],
  ["\xff\xfe", "utf-16le"],
  ["\xfe\xff", "utf-16be"],
] as const;

/** Local. Looks at a file's first bytes. An unmarked file is called UTF-8 until `divideText` has seen the rest. */
export function describeFile(listed: ListedFile, options: TextOptions): TextFile {
  const { encoding: given, maxLineBytes } = checkTextOptions(options);
  const stored = { ...withPacking(listed), maxLineBytes };
  const head = headOf(stored);
  const refuse = (kind: string) => new FormatError(listed.path, undefined, `the file is ${kind}`);

  const kind = kindOfHead(head);
  if (kind !== undefined) throw refuse(kind);
  for (const [mark, marked] of BYTE_ORDER_MARKS) {
    if (!head.startsWith(mark)) continue;
    if (given !== undefined && unitOf(given) !== unitOf(marked)) {
      throw refuse(`marked as ${marked}, but the encoding option says ${given}`);
    }
    return { ...stored, encoding: marked === "utf-8" ? (given ?? marked) : marked, marked: true, start: mark.length };
  }
  if (given !== undefined) return { ...stored, encoding: given, marked: true, start: 0 };
  if (!head.includes("\0")) return { ...stored, encoding: "utf-8", marked: false, start: 0 };
  const encoding = unmarkedUtf16(head);
  if (encoding === undefined) throw refuse("not text, for it holds zero bytes; if it is, give the encoding option");
  return { ...stored, encoding, marked: true, start: 0 };
}

/** In UTF-16 of a Latin script, most high bytes are zero and hardly any low ones. */
function unmarkedUtf16(head: string): string | undefined {
  let even = 0;
  let odd = 0;
  for (let at = 0; at + 1 < head.length; at += 2) {
    if (head[at] === "\0") even++;
    if (head[at + 1] === "\0") odd++;
  }
  if (Math.max(even, odd) <= head.length / 4 || Math.min(even, odd) > head.length / 64) return undefined;
  return odd > even ? "utf-16le" : "utf-16be";
}
