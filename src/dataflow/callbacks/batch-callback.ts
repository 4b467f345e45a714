import { specialise } from "../../../actors/base/specialise";
import { type Batch, isColumns, itemsOf, narrow, type RowLoop, runRowLoop } from "../../formats/columns";
import { checkCallback, type Guard, guardFor } from "./checks";
import { type Fields, fieldsRead } from "./fields";
import { type Projection, projectionOf } from "./projection";
import type { Callback } from "./syntax";

type Loose = (item: unknown, other?: unknown) => unknown;

/** A user's callback, applied to whole batches. Of records in columns it makes only the fields that it reads, if any. */
export class BatchCallback {
  readonly callback: Callback;
  readonly guard: Guard;
  #analysis: { projection: Projection | undefined; fields: Fields[] } | undefined;
  #site: string | undefined;
  #loop: typeof callEach | undefined;

  /** `name` is for errors, such as `"sortBy: key"`. */
  constructor(name: string, callback: Callback) {
    checkCallback(name, callback);
    this.callback = callback;
    this.guard = guardFor(name);
  }

  /** The text is parsed only when columns make that worthwhile. */
  #analyse() {
    const { callback } = this;
    this.#analysis ??= { projection: projectionOf(callback), fields: [fieldsRead(callback), fieldsRead(callback, 1)] };
    return this.#analysis;
  }

  /** Whether it only picks fields, so that it costs little and always gives the same. */
  get isProjection(): boolean {
    return this.#analyse().projection !== undefined;
  }

  fields(position = 0): Fields {
    return this.#analyse().fields[position];
  }

  /** The batch with only what the argument at `position` needs. */
  narrow(batch: Batch, position = 0): Batch {
    return isColumns(batch) ? narrow(batch, this.fields(position)) : batch;
  }

  /** The results, if they can be had without making rows. */
  project(...batches: Batch[]): Batch | undefined {
    return batches.some(isColumns) ? this.#analyse().projection?.(batches) : undefined;
  }

  /** The result for each item, or for each pair of items at one position in two batches. */
  apply(...batches: [Batch] | [Batch, Batch]): Batch {
    const projected = this.project(...batches);
    if (projected !== undefined) return projected;
    const narrowed = batches.map((batch, position) => this.narrow(batch, position));
    this.#site ??= String(this.callback);
    const ran =
      narrowed.some(isColumns) && runRowLoop(CALL_EACH, this.#site, narrowed, itemsOf, this.callback, this.guard);
    if (ran) return ran.result as unknown[];
    const [items, others] = narrowed.map(itemsOf);
    this.#loop ??= specialise(callEach, this.callback);
    return this.#loop(items!, others, this.callback as Loose, this.guard);
  }
}

/** `callEach` for rows that are still columns. */
const CALL_EACH: RowLoop = {
  parameters: "callback, guard",
  body: (items) => `
    const results = new Array(length);
    for (let i = 0; i < length; i++) {
      const result = callback(${items});
      if (typeof result === "object" && result !== null && "then" in result) guard(result);
      results[i] = result;
    }
    return results;`,
};

function callEach(items: ArrayLike<unknown>, others: ArrayLike<unknown> | undefined, callback: Loose, guard: Guard) {
  const results = new Array<unknown>(items.length);
  for (let i = 0; i < items.length; i++) {
    const result = others === undefined ? callback(items[i]) : callback(items[i], others[i]);
    if (typeof result === "object" && result !== null && "then" in result) guard(result);
    results[i] = result;
  }
  return results;
}
