import { FormatError, quote } from "../errors";
import { extensionOf } from "../sources/packing";
import { readUncheckedBlocks } from "../text/blocks";
import type { TextRange } from "../text/text-file";
import { groupMarkOf, isNumeric } from "./cells";
import type { CsvOptions } from "./options";
import { type Sample, takeSample } from "./sample";
import { BLANKS } from "./syntax";

const DELIMITERS = [",", ";", "\t", "|"];

/** Local. The sample of the delimiter under which most rows have the same number of fields, and more than one. */
export function bestSample(range: TextRange, skipped: number, options: CsvOptions): Sample {
  const taken = new Map<string, Sample>();
  const sampleOf = (delimiter: string) =>
    taken.getOrInsertComputed(delimiter, () => takeSample(range, delimiter, options));
  // Every other location waits for this, so delimiters that the first block lacks are not tried.
  const [start] = readUncheckedBlocks(range);
  const mayOccur = (delimiter: string) => start?.bytes.includes(delimiter);
  const splitting = DELIMITERS.filter(mayOccur)
    .map(sampleOf)
    .filter((sample) => sample.width > 1);
  const blanks = options.numeric === true ? blanksIfBetter(range, sampleOf, splitting, options) : undefined;
  if (blanks !== undefined) return blanks;
  if (splitting.length === 0) {
    // One column, unless the header says otherwise. A delimiter that splits nothing keeps `1,5` and `a, b` whole.
    const samples = DELIMITERS.map(sampleOf);
    const inHeader = samples.find(({ rows }) => rows[0] !== undefined && rows[0].cells.length > 1);
    return inHeader ?? samples.find((sample) => sample.agreement === 1) ?? samples[0]!;
  }
  // In `a;"b,c"` both split every row alike, but the comma cuts through a quoted field.
  const cutQuotes = ({ rows }: Sample) => rows.filter((row) => row.strayQuote).length;
  const tied = greatest(
    greatest(splitting, (sample) => sample.agreement),
    (sample) => -cutQuotes(sample),
  );
  if (tied.length === 1) return tied[0]!;
  // In `1,5;2,5` only the semicolon leaves nothing but numbers.
  const clean = tied.filter(({ rows }) => rows.at(-1)!.cells.every((cell) => /^[\d\s.,e+-]*$/i.test(cell)));
  if (clean.length === 1) return clean[0]!;
  // In `Portland, OR<tab>45.5` the comma is punctuation.
  const tight = tied.filter(({ rows }) => !rows.every((row) => row.spaced));
  if (tight.length === 1) return tight[0]!;
  const tabs = tied.find((sample) => sample.delimiter === "\t");
  if (tabs !== undefined && ["tsv", "tab"].includes(extensionOf(range.file.path))) return tabs;
  const choices = tied.map((sample) => quote(sample.delimiter)).join(" or ");
  const line = skipped + tied[0]!.rows[0]!.linesBefore + 1;
  throw new FormatError(range.file.path, line, `the delimiter could be ${choices}; give the delimiter option`);
}

function greatest(samples: Sample[], score: (sample: Sample) => number): Sample[] {
  const top = Math.max(...samples.map(score));
  return samples.filter((sample) => score(sample) === top);
}

/** Prefers runs of blanks as the delimiter if a greater share of the cells are then numbers than with any other. */
function blanksIfBetter(
  range: TextRange,
  sampleOf: (delimiter: string) => Sample,
  splitting: Sample[],
  options: CsvOptions,
) {
  const rival = Math.max(0, ...splitting.map(shareOfNumbers));
  if (rival > 0.9) return undefined;
  // With the decimal mark given, `1 200` is one number.
  const lines = sampleOf(",")
    .rows.slice(1)
    .map(({ cells }) => cells.join());
  if (options.decimal !== undefined && lines.some(groupMarkOf) && lines.every(isNumeric)) return undefined;
  const blanks = takeSample(range, BLANKS, options);
  return blanks.width > 1 && shareOfNumbers(blanks) > rival ? blanks : undefined;
}

/** Empty cells count, as only a delimiter can leave one. */
function shareOfNumbers({ rows }: Sample): number {
  const cells = rows.flatMap((row) => row.cells);
  return cells.filter((cell) => cell === "" || isNumeric(cell)).length / Math.max(1, cells.length);
}
