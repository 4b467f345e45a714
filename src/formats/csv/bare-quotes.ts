import { LimitError } from "../../../actors/base/errors";
import type { Team } from "../../../actors/team/team";
import type { FormatError } from "../errors";
import { CR, LF } from "../text/line-ends";
import type { TextFile, TextRange } from "../text/text-file";
import { warnOnce } from "../warn";
import { type CsvCursor, readCursors } from "./cursor";
import { QUOTE } from "./quoting";
import type { Syntax } from "./syntax";

interface Findings {
  /** The first place where quotes do not pair up. */
  unpaired: string | undefined;
  /** The first row that reads as well with quotes as without. */
  ambiguous: FormatError | undefined;
}

/**
 * Collective. Whether tab-separated files use `"` as an ordinary character, as many published dumps do: they do if
 * the quotes in any of their `ranges` do not pair up as CSV's must. Where both readings fit, it rejects.
 */
export async function hasBareQuotes(
  team: Team,
  ranges: readonly TextRange[],
  syntaxOf: (file: TextFile) => Syntax,
): Promise<boolean> {
  const own: Findings = { unpaired: undefined, ambiguous: undefined };
  for (const range of ranges) if (own.unpaired === undefined) examine(range, syntaxOf(range.file), own);
  const { unpaired, ambiguous } = await team.agree(own, (a, b) => ({
    unpaired: a.unpaired ?? b.unpaired,
    ambiguous: a.ambiguous ?? b.ambiguous,
  }));
  if (unpaired === undefined && ambiguous !== undefined) throw ambiguous;
  if (unpaired === undefined) return false;
  const way = "give quotes: false if that is meant, or quotes: true to refuse the file";
  warnOnce(team.parent, `${unpaired}: the quotes do not pair up, so all are read as text; ${way}`);
  return true;
}

function examine(range: TextRange, syntax: Syntax, findings: Findings): void {
  let cursor: CsvCursor | undefined;
  try {
    for (cursor of readCursors(range, syntax)) {
      if (!cursor.bytes.includes(QUOTE)) continue;
      while (cursor.nextRecord()) {
        if (findings.ambiguous !== undefined || !swallowsRows(cursor)) continue;
        const ways = "give quotes: false if they are rows, or quotes: true if they are one field";
        findings.ambiguous = cursor.error(0, `a quote spans lines that each look like a whole row; ${ways}`);
      }
    }
  } catch (error) {
    if (cursor?.badQuote !== undefined)
      findings.unpaired = `${range.file.path}:${cursor.block.lineAt(cursor.badQuote)}`;
    else if (error instanceof LimitError && error.message.includes("its quote")) findings.unpaired = range.file.path;
    else throw error;
  }
}

/** Whether the record has just two quotes, on different lines, and each of its lines has all the fields of a row. */
function swallowsRows({ bytes, start, next, count, syntax }: CsvCursor): boolean {
  if (count < 2 || bytes.indexOf(LF, start) === next - 1) return false;
  let [quotes, lines, fields] = [0, 0, 1];
  for (let at = start; at < next; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) quotes++;
    else if (byte === syntax.delimiter) fields++;
    else if (byte === LF || (byte === CR && bytes[at + 1] !== LF)) {
      if (fields !== count) return false;
      lines++;
      fields = 1;
    }
  }
  return quotes === 2 && lines > 1;
}
