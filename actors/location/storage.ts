import { checkFunction, checkOptions, show } from "../base/checks";
import { ArgumentError } from "../base/errors";

/**
 * Names a value that each location keeps for itself. Unlike a module variable, it stays apart when `simulate` runs
 * many locations in one process.
 */
export class StorageSlot<Value> {
  readonly create: () => Value;
  /** Called when the value is replaced or destroyed, and when its location ends. */
  readonly dispose: ((value: Value) => void) | undefined;

  constructor(create: () => Value, options?: { dispose?: (value: Value) => void }) {
    checkFunction("StorageSlot: create", create);
    checkOptions("StorageSlot", options, ["dispose"]);
    this.create = create;
    this.dispose = options?.dispose;
  }
}

/** One location's own values. Every call is local. */
export interface LocationStorage {
  /** The slot's value, created on first use. */
  get<Value>(slot: StorageSlot<Value>): Value;
  tryGet<Value>(slot: StorageSlot<Value>): Value | undefined;
  reset<Value>(slot: StorageSlot<Value>, value: Value): void;
  destroy<Value>(slot: StorageSlot<Value>): void;
}

export class SlotTable implements LocationStorage {
  readonly #values = new Map<object, unknown>();

  get<Value>(slot: StorageSlot<Value>): Value {
    if (!this.#values.has(slot)) this.#values.set(checkSlot(slot), slot.create());
    return this.#values.get(slot) as Value;
  }

  tryGet<Value>(slot: StorageSlot<Value>): Value | undefined {
    return this.#values.get(checkSlot(slot)) as Value | undefined;
  }

  reset<Value>(slot: StorageSlot<Value>, value: Value): void {
    if (this.tryGet(slot) !== value) this.destroy(slot);
    this.#values.set(slot, value);
  }

  destroy<Value>(slot: StorageSlot<Value>): void {
    const value = this.tryGet(slot);
    if (this.#values.delete(slot)) slot.dispose?.(value as Value);
  }

  /** Newest first, since a value may use older ones. One that throws does not spare the rest. */
  destroyAll(): void {
    const disposals = new DisposableStack();
    for (const slot of this.#values.keys()) disposals.defer(() => this.destroy(slot as StorageSlot<unknown>));
    disposals.dispose();
  }
}

function checkSlot(slot: object): object {
  if (slot instanceof StorageSlot) return slot;
  throw new ArgumentError(`storage takes a StorageSlot; got ${show(slot)}`);
}
