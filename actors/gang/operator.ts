import { checkNotPromise, isThenable, show } from "../base/checks";
import { ArgumentError } from "../base/errors";
import { specialise } from "../base/specialise";
import { isTypedArray } from "../base/typed-array";
import { registerClass } from "../wire/classes";
import { sendableFailure } from "../wire/copy";

/** May change and return its first argument, or keep its second. */
export type Combine<Value> = (earlier: Value, later: Value) => Value;

/** Stops at a promise and returns it, where storing it would give NaN. */
function combineElements(
  earlier: Float64Array,
  later: Float64Array,
  into: Float64Array,
  operator: Combine<number>,
): unknown {
  for (let index = 0; index < earlier.length; index++) {
    const result: unknown = operator(earlier[index]!, later[index]!);
    if (typeof result === "object" && result !== null && "then" in result) return result;
    into[index] = result as number;
  }
  return into;
}

/** The user's operator as it applies to values like `sample`: element by element for a typed array, in place of one of the two. */
export function combinerFor<Value>(
  call: string,
  sample: Value,
  operator: unknown,
  overwrites: "earlier" | "later" = "earlier",
): Combine<Value> {
  if (typeof operator !== "function") {
    throw new ArgumentError(`${call}: the operator must be a function; got ${show(operator)}`);
  }
  if (!isTypedArray(sample)) return operator as Combine<Value>;
  const loop = specialise(combineElements, operator, sample.constructor);
  const name = (array: unknown) =>
    isTypedArray(array) ? `a ${array[Symbol.toStringTag]} of ${array.length}` : show(array);
  return (earlier, later) => {
    if (name(earlier) !== name(later)) {
      throw new ArgumentError(`${call}: cannot combine ${name(earlier)} with ${name(later)} element by element`);
    }
    const into = overwrites === "earlier" ? earlier : later;
    return loop(
      earlier as Float64Array,
      later as Float64Array,
      into as Float64Array,
      operator as Combine<number>,
    ) as Value;
  };
}

/** Takes the place of a partial result that could not be made, so that it reaches whoever needed that result. */
export class Failed {
  /** What was thrown, or on another location a copy of it. */
  readonly error: unknown;
  readonly location: number;

  constructor(error: unknown, location: number) {
    this.error = error;
    this.location = location;
  }
}

registerClass(Failed, {
  name: "paragang.Failed",
  encode: ({ error, location }) => [sendableFailure(error, location), location] as const,
  decode: ([error, location]) => new Failed(error, location),
});

/** What a reduction needs to know of the member that it runs on. */
interface Place {
  readonly call: string;
  readonly locationId: number;
}

/** Never throws. Of two failures, the earlier one is kept. */
export function combineOrFail<Value>(
  place: Place,
  combine: Combine<Value>,
  earlier: Value | Failed,
  later: Value | Failed,
): Value | Failed {
  if (earlier instanceof Failed) return earlier;
  if (later instanceof Failed) return later;
  try {
    const result = combine(earlier, later);
    return isThenable(result) ? checkNotPromise(`${place.call}: the operator`, result) : result;
  } catch (error) {
    return new Failed(error, place.locationId);
  }
}
