import type { Team } from "../../../actors/team/team";
import type { Batch } from "../columns";
import { FormatError, quote } from "../errors";
import { warnOnce } from "../warn";
import type { Stored } from "./encodings";
import { annotationOf, type Field, isFlat, leavesOf } from "./fields";
import { damaged, type ParquetFile } from "./footer";
import { type Form, type Forms, formsOf } from "./forms";
import type { TypedColumns } from "./options";
import { readPages } from "./pages";
import type { RowSpan } from "./spans";

/** The function that turns a leaf's stored values into a batch. */
export type ConverterOf = (parquet: ParquetFile, leaf: Field) => (stored: Stored) => Batch;

/** What the files show of one leaf. `clash` is a file in which it has another type than in the first. */
interface Finding {
  readonly name: string;
  readonly first: { path: string; usual: Form };
  clash?: { path: string; usual: Form } | undefined;
  /** Set if some value needs the wide form. */
  wide?: { path: string; form: Form } | undefined;
}

/** Names a leaf in any file, whatever that calls the inner levels of a list. */
const keyOf = (parquet: ParquetFile, leaf: Field) =>
  `${leaf.chunk - parquet.columns.get(leaf.path[0]!)!.chunk} ${leaf.path[0]}`;

function checkedForms({ file }: ParquetFile, leaf: Field): Forms {
  try {
    return formsOf(leaf);
  } catch (error) {
    throw damaged(file, `the Parquet column ${quote(leaf.path.join("."))}`, error);
  }
}

/**
 * Collective. Gives each column one type for all rows: that of `schema`, or else the simplest that holds every value.
 * Where neither the stored type nor the footer's statistics tell, that takes a pass over the column.
 */
export async function chooseForms(
  team: Team,
  spans: readonly RowSpan[],
  names: readonly string[],
  typed: TypedColumns,
): Promise<ConverterOf> {
  const own = new Map<string, Finding>();
  for (const span of spans) {
    const { parquet } = span;
    const { path } = parquet.file;
    const columns = names.flatMap((name) => (typed.has(name) ? [] : (parquet.columns.get(name) ?? [])));
    for (const leaf of columns.flatMap(leavesOf).filter((each) => annotationOf(each) !== "NULL")) {
      const forms = checkedForms(parquet, leaf);
      const isKnown = own.get(keyOf(parquet, leaf))?.wide !== undefined;
      const wide = !isKnown && forms.wide && needsWide(span, leaf, forms) ? { path, form: forms.wide } : undefined;
      note(own, keyOf(parquet, leaf), { name: leaf.path.join("."), first: { path, usual: forms.usual }, wide });
    }
  }
  const findings = await team.agree(own, (some, other) => {
    for (const [key, finding] of other) note(some, key, finding);
    return some;
  });
  for (const finding of findings.values()) report(team, finding);

  return (parquet, leaf) => {
    const name = leaf.path[0]!;
    const refuse = (reason: string) =>
      new FormatError(parquet.file.path, undefined, `the column ${quote(name)} ${reason}`);
    const { usual, convert } = checkedForms(parquet, leaf);
    const chosen = typed.get(name)?.kind;
    const wide = findings.get(keyOf(parquet, leaf))?.wide?.form;
    const form = chosen ?? (wide !== undefined && convert[wide] !== undefined ? wide : usual);
    const choices = `in the schema option it can be ${
      Object.keys(convert)
        .filter((each) => each !== "object" && each !== "bytes")
        .map(quote)
        .join(" or ") || "nothing"
    }`;
    if (annotationOf(leaf) === "NULL") return () => [];
    if (chosen !== undefined && !isFlat(parquet.columns.get(name)!))
      throw refuse("is nested; name it in columns, not in schema");
    if (convert[form] === undefined) throw refuse(`cannot be read as "${form}"; ${choices}`);
    return (stored) => {
      const batch = convert[form]!(stored, chosen !== undefined);
      if (batch !== undefined) return batch;
      throw refuse(
        form === "string" ? "holds text that is not UTF-8" : `has a value that a ${form} cannot hold; ${choices}`,
      );
    };
  };
}

function note(findings: Map<string, Finding>, key: string, later: Finding): void {
  const earlier = findings.getOrInsert(key, later);
  earlier.clash ??= later.first.usual === earlier.first.usual ? later.clash : later.first;
  earlier.wide ??= later.wide;
}

function report(team: Team, { name, first, clash, wide }: Finding): void {
  if (clash !== undefined) {
    const reason = `the column ${quote(name)} is of type ${clash.usual}, but in ${first.path} of type ${first.usual}`;
    throw new FormatError(clash.path, undefined, `${reason}; give its type in the schema option, or leave it out`);
  }
  if (wide?.form !== "string") return;
  const reason = `the column ${quote(name)} has more digits than a ${first.usual} holds, so it is read as strings`;
  warnOnce(
    team.parent,
    `${wide.path}: ${reason}; to round it instead, give it as "${first.usual}" in the schema option`,
  );
}

function needsWide({ parquet, group, from, to }: RowSpan, leaf: Field, forms: Forms): boolean {
  if (parquet.wide.has(leaf.chunk)) return true;
  if (!forms.mayBeWide) return false;
  const { min, max, min_value = min, max_value = max } = group.columns[leaf.chunk]?.meta_data?.statistics ?? {};
  if (forms.wide === "bigint" && typeof min_value === "bigint" && typeof max_value === "bigint") {
    return !Number.isSafeInteger(Number(min_value)) || !Number.isSafeInteger(Number(max_value));
  }
  const fits = (stored: Stored) => forms.convert[forms.usual]!(stored, false) !== undefined;
  const isOneARow = leaf.repetition === 0;
  for (const page of readPages({ file: parquet.file, group, leaf }, fits, isOneARow ? from : 0)) {
    if (!page.values) return true;
    if (isOneARow && page.first + page.length >= to) break;
  }
  return false;
}
