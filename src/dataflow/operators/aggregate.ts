import { show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { specialise } from "../../../actors/base/specialise";
import { arrayOf, type Batch, columnBlock, columnOf, isColumns, numberBlock } from "../../formats/columns";
import { Aggregator } from "../aggregates/aggregators";
import { columnsOf, resultsOf, States, widthOf } from "../aggregates/states";
import type { BatchCallback } from "../callbacks/batch-callback";
import { allOf, type Fields } from "../callbacks/fields";
import { Plan } from "../engine/plan";
import type { Stage } from "../engine/stage";
import { unzip } from "../keys/keyed";
import { BY_VALUE } from "../keys/keying";
import { reducing } from "./reduce-by-key";

export function aggregate<U>(input: Plan, by: readonly string[], results: object): Plan<U> {
  const [keys, aggregators] = [checkKeys(by), checkAggregators(by, results)];
  const names = [...keys, ...Object.keys(results)];
  const folds = aggregators.map(({ fold }) => fold);
  const named = [...keys, ...aggregators.flatMap(({ source }) => (typeof source === "string" ? source : []))];
  const callbacks = aggregators.flatMap(({ source }) => (typeof source === "object" ? source : []));

  function start(stage: Stage) {
    const unmet = new Set(named);
    let hasRows = false;
    const split = (batch: Batch): [Batch, Batch] => {
      hasRows = true;
      const reader = new BatchReader(batch, unmet);
      const filled = (value: number) => numberBlock(new Float64Array(batch.length).fill(value));
      const values = aggregators.map(({ source }) => (source === undefined ? filled(1) : reader.read(source)));
      const keyColumns = keys.length === 0 ? [filled(0)] : keys.map((name) => reader.read(name));
      return [columnBlock(batch.length, undefined, keyColumns), columnBlock(batch.length, undefined, values)];
    };
    const totalsOfValues = () => new States(folds, false);
    const totalsOfTotals = () => new States(folds, true);
    const { sinks, finish } = reducing(stage, { keying: BY_VALUE, split, totalsOfValues, totalsOfTotals }, false);
    const rowsOf = (pairs: Batch) => {
      const [groups, states] = unzip(pairs);
      const columns = [...columnsOf(groups, keys.length).slice(0, keys.length), ...resultsOf(folds, states)];
      return columnBlock(pairs.length, names, columns);
    };
    return {
      sinks,
      async finish(): Promise<Iterable<Batch<U>>> {
        const all = await stage.team.agree({ hasRows, unmet: [...unmet] }, (some, more) => {
          return {
            hasRows: some.hasRows || more.hasRows,
            unmet: some.unmet.filter((name) => more.unmet.includes(name)),
          };
        });
        if (all.hasRows && all.unmet.length > 0) {
          throw new ArgumentError(`aggregate: no row has a column named ${show(all.unmet[0])}`);
        }
        if (all.hasRows) return (await finish()).map(rowsOf);
        // As in SQL, the totals of a whole table are one row even if it is empty.
        return keys.length === 0 && stage.rank === 0 ? [rowsOf([[[], Array(widthOf(folds)).fill(0)]])] : [];
      },
    };
  }
  const reads = () => callbacks.reduce<Fields>((fields, each) => allOf(fields, each.fields()), new Set(named));
  return new Plan<U>("aggregate", [input], { start })
    .dependingOn(...keys, ...folds.map(({ name }) => name))
    .reading(reads);
}

/** Gives columns of one batch. Encoded rows are unpacked once at most. */
class BatchReader {
  readonly #batch: Batch;
  readonly #unmet: Set<string>;
  #rows: readonly unknown[] | undefined;

  /** Names are taken out of `unmet` when a row has them. */
  constructor(batch: Batch, unmet: Set<string>) {
    this.#batch = batch;
    this.#unmet = unmet;
  }

  read(source: string | BatchCallback): Batch {
    const batch = this.#batch;
    if (typeof source !== "string") return source.apply(isColumns(batch) ? batch : this.#madeRows());
    if (isColumns(batch)) {
      const column = columnOf(batch, source);
      if (column !== undefined) this.#unmet.delete(source);
      return column ?? Array(batch.length).fill(undefined);
    }
    const rows = this.#madeRows() as Record<string, unknown>[];
    const odd = rows.findIndex((row) => typeof row !== "object" || row === null);
    if (odd >= 0) throw new ArgumentError(`aggregate: every item must be a record; got ${show(rows[odd])}`);
    if (this.#unmet.has(source) && rows.some((row) => source in row)) this.#unmet.delete(source);
    return specialise(pluck, source)(rows, source);
  }

  #madeRows(): readonly unknown[] {
    this.#rows ??= arrayOf(this.#batch);
    return this.#rows;
  }
}

function pluck(rows: readonly Record<string, unknown>[], name: string): unknown[] {
  const values = new Array<unknown>(rows.length);
  for (let i = 0; i < rows.length; i++) values[i] = rows[i]![name];
  return values;
}

function checkKeys(by: unknown): string[] {
  if (Array.isArray(by) && by.every((name) => typeof name === "string") && new Set(by).size === by.length)
    return [...by];
  throw new ArgumentError(`aggregate: name the columns to group by in an array, each once; got ${show(by)}`);
}

function checkAggregators(by: readonly string[], results: unknown): Aggregator<never, unknown>[] {
  const example = 'such as { rows: count(), total: sum("price") }';
  if (typeof results !== "object" || results === null || Array.isArray(results) || results instanceof Aggregator) {
    throw new ArgumentError(`aggregate: give the results by name, ${example}; got ${show(results)}`);
  }
  return Object.entries(results).map(([name, each]) => {
    if (by.includes(name)) throw new ArgumentError(`aggregate: ${show(name)} names both a key and a result`);
    if (each instanceof Aggregator) return each;
    throw new ArgumentError(`aggregate: ${show(name)} must be an aggregator, ${example}; got ${show(each)}`);
  });
}
