import { isMatrixMarket } from "../matrix-market/header";
import { readLines } from "../text/blocks";
import { type TextFile, wholeFile } from "../text/text-file";
import { type ColumnRoles, rolesOf } from "./column-names";
import type { EdgeFileOptions, EdgeFormat } from "./edge-file";
import { refuseForeignFormat } from "./foreign";

const SAMPLE_LINES = 100;
const MAX_COMMENTS = 1000;

/** The first lines of a file, from which its layout is decided. */
export interface Head {
  /** The comments above the first other line, with their markers. */
  readonly comments: string[];
  /** Lines before that one, blank and skipped ones included. */
  readonly linesBefore: number;
  /** The first lines that are neither blank nor comments, trimmed. */
  readonly lines: string[];
}

/** Local. */
export function readHead(file: TextFile, skipLines = 0): Head {
  const head = { comments: [] as string[], linesBefore: 0, lines: [] as string[] };
  for (const text of readLines(wholeFile(file))) {
    const line = head.linesBefore < skipLines ? "" : text.trim();
    const isComment = line.startsWith("#") || line.startsWith("%");
    if (line !== "" && !isComment) {
      if (head.lines.push(line) === SAMPLE_LINES) break;
    } else if (head.lines.length === 0) {
      head.linesBefore++;
      if (isComment && head.comments.length < MAX_COMMENTS) head.comments.push(line);
    }
  }
  return head;
}

/** The space or tab between quoted ids, as R writes them. Quotes are the CSV reader's business. */
export function delimiterOfQuoted({ lines }: Head): string | undefined {
  const pair = /^"[^"]*"([ \t])[^\s,;|]|^[^\s",;|]+([ \t])"[^"]*"(?:\s|$)/;
  const match = lines.map((line) => pair.exec(line)).find((each) => each !== null);
  return match?.[1] ?? match?.[2];
}

/** Local. By content where the content tells, and otherwise by name. */
export function detectFormat(file: TextFile, head: Head, options: EdgeFileOptions): EdgeFormat {
  const { lines } = head;
  const name = file.path.replace(/\.gz$/i, "");
  if (isMatrixMarket(file)) return "matrix-market";
  if (options.columns !== undefined || options.delimiter !== undefined || options.decimal !== undefined) return "csv";
  const statement = lines.find((line) => !/^c(\s|$)/.test(line)) ?? "";
  if (/^p\s+(sp|edge|col)\s+\d+\s+\d+$/.test(statement) || /\.gr$/i.test(name)) return "dimacs";
  if (/\.mtx$/i.test(name)) return "matrix-market";
  if (/(-input|\.adj|\.adjlist)$/i.test(name)) return "adjacency";
  refuseForeignFormat(file, head);

  if (delimiterOfQuoted(head) !== undefined) return "csv";
  const delimited = lines.filter((line) => /[,;|]/.test(line));
  const isOneWord = (line: string) => /^\S*$|^\S*[,;|]\s/.test(line);
  if (2 * delimited.length > lines.length && delimited.some(isOneWord)) return "csv";
  // Spreadsheets also save tabs under this name, but no one means spaces by it.
  const isSpaced = lines.every((line) => /^\d+\s+\d+(\s|$)/.test(line));
  return /\.csv$/i.test(name) && !isSpaced ? "csv" : "edge-list";
}

/** What the comments at the top of a SNAP or KONECT file say. */
export interface Statements {
  directed?: boolean;
  weighted?: boolean;
  /** The two columns number their vertices apart. The first has at least this many. */
  bipartite?: { left: number };
  /** The lines add and remove edges over time. */
  dynamic?: boolean;
  roles?: ColumnRoles;
}

export function readStatements({ comments }: Head): Statements {
  const konect = /^%\s*(sym|asym|bip)\s+(\w+)/.exec(comments[0] ?? "");
  if (konect !== null) {
    const [, shape, weights] = konect;
    const left = Number(/^%\s*\d+\s+(\d+)\s+\d+/.exec(comments[1] ?? "")?.[1] ?? 0);
    return {
      directed: shape === "asym",
      dynamic: weights === "dynamic",
      // "positive" is repeated edges, whose third column, if any, counts them.
      ...(weights !== "positive" && { weighted: weights !== "unweighted" && weights !== "dynamic" }),
      ...(shape === "bip" && { bipartite: { left } }),
    };
  }
  const texts = comments.map((comment) => comment.replace(/^[#%]+\s*/, ""));
  const direction = texts.map((text) => /^(un)?directed\b/i.exec(text)).find((match) => match !== null);
  const names = texts.at(-1)?.split(/[\s,;]+/) ?? [];
  const roles = rolesOf(names);
  // A sentence may hold "from" and "to", but not as its first two words.
  const namesColumns = roles.recognised && roles.source + roles.target === 1;
  return {
    ...(direction && { directed: direction[1] === undefined }),
    ...(namesColumns && { roles }),
    ...(namesColumns && names.length > 2 && roles.weight < 0 && { weighted: false }),
  };
}
