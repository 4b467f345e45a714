import { specialise } from "../../../actors/base/specialise";
import { type Batch, isColumns, itemsOf, narrow, type RowLoop, runRowLoop } from "../../formats/columns";
import { checkCallback, type Guard, guardFor } from "./checks";
import { type Fields, fieldsRead } from "./fields";
import { type Projection, projectionOf } from "./projection";
import type { Callback } from "./syntax";

type Loose = (item: unknown, other?: unknown) => unknown;

/**
 * A user's callback, applied to whole batches. If records are held as columns, only the fields that it reads are
 * unpacked.
 */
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
    return this.#analyse().projection?.isWhole ?? false;
  }

  fields(position = 0): Fields {
    return this.#analyse().fields[position];
  }

  /** The batch with only what the argument at `position` needs. */
  narrow(batch: Batch, position = 0): Batch {
    return isColumns(batch) ? narrow(batch, this.fields(position)) : batch;
  }

  /** Whether the results for columns may be columns too. */
  get keepsColumns(): boolean {
    return this.#analyse().projection !== undefined;
  }

  /** The result for each item, or for each pair of items at one position in two batches. */
  apply(...batches: [Batch] | [Batch, Batch]): Batch {
    const narrowed = batches.map((batch, position) => this.narrow(batch, position));
    return (batches.some(isColumns) ? this.#onColumns(narrowed) : undefined) ?? this.#onItems(narrowed);
  }

  /** Calls the callback only for those parts of its result that the columns do not give. */
  #onColumns(batches: readonly Batch[]): Batch | undefined {
    const paths: (readonly string[])[] = [];
    const holes: unknown[][] = [];
    const projected = this.#analyse().projection?.evaluate(batches, (path) => {
      paths.push(path);
      holes.push(new Array(batches[0]!.length));
      return holes.at(-1)!;
    });
    if (projected !== undefined && holes.length === 0) return projected;
    this.#site ??= String(this.callback);
    const loop = projected === undefined ? CALL_EACH : fillingHoles(paths);
    const ran = runRowLoop(loop, this.#site, batches, itemsOf, this.callback, projected ? holes : this.guard);
    return ran && (projected ?? (ran.result as unknown[]));
  }

  #onItems(narrowed: readonly Batch[]): Batch {
    const [items, others] = narrowed.map(itemsOf);
    this.#loop ??= specialise(callEach, this.callback);
    return this.#loop(items!, others, this.callback as Loose, this.guard);
  }
}

/**
 * A loop that copies the parts of each result at `paths` into the columns `holes`. The result itself is dropped at
 * once, so the JavaScript engine can often avoid allocating it.
 */
function fillingHoles(paths: readonly (readonly string[])[]): RowLoop {
  const stepOf = (name: string) => `[${/^\d+$/.test(name) ? name : JSON.stringify(name)}]`;
  return {
    parameters: "callback, holes",
    body: (items) => `
      ${paths.map((_, hole) => `const hole${hole} = holes[${hole}];`).join("")}
      for (let i = 0; i < length; i++) {
        const result = callback(${items});
        ${paths.map((path, hole) => `hole${hole}[i] = result${path.map(stepOf).join("")};`).join("")}
      }`,
  };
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
