// A column is the cells that a stencil reads at one offset along the last axis. Neighbours in a row often weigh the same
// column alike, as one's left and another's right. Summing each column once takes a 27-point stencil from 27 loads to 12.
import { LinearForms, scalesKey, type Term } from "./linear-forms";
import type { Program, Variable } from "./program";
import { Translation } from "./translation";

/** A kernel in two stages. */
export interface ColumnSums {
  /** Each takes the kernel's arguments, and sums the column through the cell. */
  readonly sums: readonly Translation[];
  /** Takes the kernel's arguments, and then a reader of one axis for each sum. */
  readonly rest: Translation;
  /** The greatest offset at which `rest` reads a sum. */
  readonly reach: number;
}

/** The sums of a stretch of a row lie on the stack, so their number and reach are bounded. */
const MOST_SUMS = 16;
const MOST_REACH = 32;
/** Below this many loads saved for each cell, a second loop does not repay itself. */
const LEAST_SAVING = 3;

/** Terms that read one column. Their weights are divided by `factor`, so that columns in proportion are equal. */
interface Column {
  readonly offset: number;
  readonly factor: number;
  readonly key: string;
  readonly terms: readonly { reader: Variable; across: readonly number[]; term: Term }[];
}

function columnOf(forms: LinearForms, given: readonly Term[]): Column {
  const reads = given.map((term) => {
    const { reader, offsets } = forms.reads.get(term.value)!;
    const across = offsets.slice(0, -1);
    return { reader, across, term, key: `${reader.id} ${across} ${scalesKey(term)}` };
  });
  reads.sort((a, b) => (a.key < b.key ? -1 : 1));
  const first = reads[0]!.term.factor;
  // A power of two divides exactly.
  const factor = Math.sign(first) * 2 ** Math.floor(Math.log2(Math.abs(first)));
  const terms = reads.map((read) => ({ ...read, term: { ...read.term, factor: read.term.factor / factor } }));
  const key = terms.map((read) => `${read.key} ${read.term.factor}`).join();
  return { offset: forms.reads.get(given[0]!.value)!.offsets.at(-1)!, factor, key, terms };
}

const cellsIn = (terms: readonly Term[]) => new Set(terms.map(({ value }) => value)).size;

/** Undefined if the kernel has a branch or a loop, or too little to share. It must have `fastMath` and no checks. */
export function columnSumsOf({ program, captured }: Translation): ColumnSums | undefined {
  const { body } = program;
  if (!body.every((statement) => statement.is === "set")) return undefined;
  const forms = new LinearForms();
  const renamed = new Map(program.inputs.map(({ variable }, k) => [variable, forms.input(variable, k < captured)]));
  const inputs = program.inputs.map(({ variable, parameter }) => ({ variable: renamed.get(variable)!, parameter }));
  const sums = new Map<string, { result: Variable; input: Program["inputs"][number] }>();
  let reach = 0;

  const readSum = ({ key, terms, offset, factor }: Column): Term => {
    const { input } = sums.getOrInsertComputed(key, () => {
      const parameter = { kind: "reader", type: "Float64Array", radius: [MOST_REACH] } as const;
      const own = terms.map(({ reader, across, term }) => ({ ...term, value: forms.read(reader, [...across, 0]) }));
      return { result: forms.total(own), input: { variable: forms.input(parameter), parameter } };
    });
    reach = Math.max(reach, Math.abs(offset));
    return { value: forms.read(input.variable, [offset]), factor, scales: [] };
  };
  const regroup = (terms: readonly Term[]): Variable | undefined => {
    const groups = Map.groupBy(terms, ({ value, factor }) => {
      const read = forms.reads.get(value);
      const isSummable = read?.reader.type?.startsWith("Float") && Number.isFinite(factor) && factor !== 0;
      return isSummable ? `${read!.reader.id} ${read!.offsets.at(-1)}` : undefined;
    });
    const summed = [...groups].flatMap(([key, group]) => (key !== undefined && cellsIn(group) > 1 ? [group] : []));
    const columns = summed.map((group) => columnOf(forms, group));
    const rows = new Set(columns.flatMap(({ terms }) => terms.map(({ reader, across }) => `${reader.id} ${across}`)));
    const keys = new Set(columns.map(({ key }) => key));
    const saving = cellsIn(summed.flat()) - (rows.size + keys.size + columns.length);
    if (keys.size === columns.length || saving < LEAST_SAVING) return undefined;
    return forms.total([
      ...[...groups.values()].filter((group) => !summed.includes(group)).flat(),
      ...columns.map(readSum),
    ]);
  };

  const result = forms.copy(body, program.result, renamed, regroup);
  if (sums.size === 0 || sums.size > MOST_SUMS || reach > MOST_REACH) return undefined;
  const translationOf = (of: Variable, more: Program["inputs"]) =>
    new Translation(forms.programFor(of, [...inputs, ...more]), captured);
  const all = [...sums.values()];
  return {
    sums: all.map((sum) => translationOf(sum.result, [])),
    rest: translationOf(
      result,
      all.map(({ input }) => input),
    ),
    reach,
  };
}
