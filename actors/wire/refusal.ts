// What the encoders of messages and of stored values share: finding the parts that they cannot keep, and naming them.

/** Thrown at the faulty part; each enclosing part adds its step to the path on the way out. */
export class Refusal {
  path = "";
  readonly reason: string;

  constructor(reason: string) {
    this.reason = reason;
  }

  get shortPath(): string {
    return this.path.length > 200 ? `${this.path.slice(0, 200)}...` : this.path;
  }
}

export function under(step: string, thrown: unknown): unknown {
  if (thrown instanceof Refusal) thrown.path = step + thrown.path;
  return thrown;
}

export const keyStep = (key: string) => (/^[A-Za-z_$][\w$]*$/.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`);

export const entryStep = (key: unknown) => `.get(${Bun.inspect(key, { depth: 0, compact: true })})`;

/** The enumerable keys of an object. Refuses one that is a symbol. */
export function ownKeys(value: object): string[] {
  for (const symbol of Object.getOwnPropertySymbols(value)) {
    if (Object.prototype.propertyIsEnumerable.call(value, symbol)) {
      throw under(`[${String(symbol)}]`, new Refusal("its key is a symbol"));
    }
  }
  return Object.keys(value);
}

/** Whether an array has neither holes nor named properties. */
export function isPlainArray(array: unknown[]): boolean {
  return !(array.includes(undefined) && hasHole(array)) && !hasNamedProperty(array);
}

let isDeepStrictEqual: ((some: unknown, other: unknown) => boolean) | undefined;

/** Listing keys makes a string of each index, so a long array is compared with a copy of its elements instead. */
function hasNamedProperty(array: unknown[]): boolean {
  if (array.length < 8) return Object.keys(array).length > array.length;
  // Loaded late, since that takes milliseconds.
  isDeepStrictEqual ??= require("node:util").isDeepStrictEqual;
  return !isDeepStrictEqual!(array, array.slice());
}

function hasHole(array: unknown[]): boolean {
  for (let index = 0; index < array.length; index++) if (!(index in array)) return true;
  return false;
}
