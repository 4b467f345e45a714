import { parseBytes } from "../../../actors/base/bytes";
import type { CsvOptions } from "./options";

/** The `delimiter` that stands for any run of spaces and tabs. */
export const BLANKS = "blanks";

/** How one file's records are split. */
export interface Syntax {
  /** A character code; that of a space if `blanks` is set. */
  readonly delimiter: number;
  readonly blanks: boolean;
  readonly quotes: boolean;
  readonly trim: boolean;
  /** The bytes that start a line which is to be passed over. */
  readonly comment: Uint8Array | undefined;
  readonly padRows: boolean;
  readonly keepsEmptyRows: boolean;
  readonly maxFieldBytes: number;
}

export function syntaxOf(delimiter: string, options: CsvOptions, trim = false): Syntax {
  const blanks = delimiter === BLANKS;
  // NumPy's savetxt puts # before its header and footer.
  const comment = options.comment ?? (blanks && options.numeric === true ? "#" : undefined);
  return {
    delimiter: (blanks ? " " : delimiter).charCodeAt(0),
    blanks,
    quotes: options.quotes ?? true,
    trim,
    comment: comment === undefined ? undefined : Buffer.from(comment),
    padRows: options.padRows ?? false,
    keepsEmptyRows: options.emptyRows === "keep",
    maxFieldBytes: parseBytes("maxFieldBytes", options.maxFieldBytes ?? 2 ** 30),
  };
}

/** Whether only delimiters, quotes and line ends matter, so that a scan for those can stand in for `CsvCursor`. */
export function isPlain({ blanks, comment, padRows, keepsEmptyRows }: Syntax): boolean {
  return !blanks && comment === undefined && !padRows && !keepsEmptyRows;
}
