import { type Batch, type ColumnBlock, isColumns } from "./block";

/**
 * Compiling a loop does not pay for wider rows or for fewer rows than these, and the number of loops kept is bounded.
 */
const MAX_WIDTH = 64;
const MIN_ROWS = 64;
const MAX_LOOPS = 1024;

type Unpack = (batch: Batch) => ArrayLike<unknown>;

// The loops depend only on their source text, so simulated locations may share them.
const loops = new Map<string, (length: number, arrays: readonly ArrayLike<unknown>[], ...rest: unknown[]) => unknown>();

/** A loop over the items of some batches, as source text. It may use `length`, `i`, and the names of its `parameters`. */
export interface RowLoop {
  readonly parameters: string;
  /** `items` are expressions for item `i` of each batch. */
  body(items: readonly string[]): string;
}

/**
 * Runs a loop in which each row is a literal. The engine then allocates a row in one step, or not at all if the
 * callback that it is given to is inlined; so `site` should tell callbacks apart. Names enter the text only as quoted
 * strings. Undefined, with nothing done, if that is not worthwhile.
 */
export function runRowLoop(loop: RowLoop, site: string, batches: readonly Batch[], unpack: Unpack, ...rest: unknown[]) {
  const { length } = batches[0]!;
  if (length < MIN_ROWS) return undefined;
  const leaves: Batch[] = [];
  const literalOf = (batch: Batch): string => {
    if (!isColumns(batch) || batch.columns.length > MAX_WIDTH) return `a${leaves.push(batch) - 1}[i]`;
    const cells = batch.columns.map(literalOf);
    return batch.names ? `({${batch.names.map((name, field) => `${keyOf(name)}:${cells[field]}`)}})` : `[${cells}]`;
  };
  const body = loop.body(batches.map(literalOf));
  const key = `${site}\0${body}\0${leaves.map((leaf) => ("kind" in leaf ? leaf.kind : ""))}`;
  if (!loops.has(key)) {
    if (loops.size >= MAX_LOOPS) loops.clear();
    const arrays = leaves.map((_, leaf) => `const a${leaf} = arrays[${leaf}];`).join("");
    // The comment keeps the engine's source cache from handing back one shared body.
    const source = `"use strict"; ${arrays} ${body} // ${Bun.hash(key)}`;
    loops.set(key, new Function("length", "arrays", loop.parameters, source) as never);
  }
  return { result: loops.get(key)!(length, leaves.map(unpack), ...rest) };
}

/** In a literal, a plain `__proto__` would set the prototype. */
const keyOf = (name: string) => (name === "__proto__" ? '["__proto__"]' : JSON.stringify(name));

const MAKE_ROWS: RowLoop = {
  parameters: "",
  body: ([row]) => `const rows = new Array(length); for (let i = 0; i < length; i++) rows[i] = ${row}; return rows;`,
};

/** The records or tuples of a block. */
export function rowsOf(block: ColumnBlock, unpack: Unpack): unknown[] {
  const { length, names, columns } = block;
  const made = columns.length <= MAX_WIDTH ? runRowLoop(MAKE_ROWS, "", [block], unpack) : undefined;
  if (made !== undefined) return made.result as unknown[];
  const fields = columns.map(unpack);
  // A copy of this has every key as its own, `__proto__` too, so assigning to it changes no prototype.
  const blank: Record<string, unknown> = Object.fromEntries(names?.map((name) => [name, null]) ?? []);
  return Array.from({ length }, (_, i) => {
    if (names === undefined) return fields.map((field) => field[i]);
    const record = { ...blank };
    for (let field = 0; field < names.length; field++) record[names[field]!] = fields[field]![i];
    return record;
  });
}
