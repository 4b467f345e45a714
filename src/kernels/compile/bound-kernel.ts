import { ptr } from "bun:ffi";
import type { NumberArray } from "../../../actors/base/typed-array";
import { cTypeFor, stored } from "./c-operations";
import type { AnyFunction, Definition } from "./definition";
import type { NumberType } from "./number-types";
import { assignmentsIn, type Parameter } from "./program";
import { type Translation, translate, type Variant } from "./translation";
import { type Captured, resolve } from "./uses";

/** Whether two arrays share memory. */
export function overlap(a: NumberArray, b: NumberArray): boolean {
  if (a.length === 0 || b.length === 0) return false;
  const [startA, startB] = [ptr(a as Uint8Array), ptr(b as Uint8Array)];
  return startA < startB + b.byteLength && startB < startA + a.byteLength;
}

/** A kernel for one call of a skeleton: translated for its arguments, and with the values that it captures now. */
export class BoundKernel {
  readonly translation: Translation;
  readonly variant: Variant;
  readonly values: readonly Captured[];
  readonly #definition: Definition;

  constructor(definition: Definition, translation: Translation, variant: Variant, values: readonly Captured[]) {
    this.#definition = definition;
    this.translation = translation;
    this.variant = variant;
    this.values = values;
  }

  get fastMath(): boolean {
    return this.#definition.fastMath;
  }

  /** Whether it returns a number. If not, results cannot go into a typed array. */
  get numeric(): boolean {
    return this.translation.program.result.kind === "number";
  }

  /** The C type of its result. */
  get resultType(): string {
    return cTypeFor(this.variant.result);
  }

  /** The C expression for what an array of `type` holds once the result of `call` is stored in it. */
  store(type: NumberType, call: string): string {
    return stored(type, { text: `(${call})`, range: this.variant.result });
  }

  /** Each `at(...)`: which argument it calls, and the least and greatest offset along each axis, cut to the radius. */
  get reads(): { argument: number; offsets: [least: number, greatest: number][] }[] {
    const { program, captured } = this.translation;
    return assignmentsIn(program.body)
      .filter(({ op }) => op === "read")
      .map(({ args: [reader, ...offsets] }) => ({
        argument: program.inputs.findIndex(({ variable }) => variable === reader) - captured,
        offsets: offsets.map((offset) => this.variant.ranges.of(offset)).map(({ lo, hi }) => [lo, hi]),
      }));
  }

  /** Whether calls may run in any order while `outputs` are written: it stores nothing, and captures none of them. */
  isIndependentOf(...outputs: NumberArray[]): boolean {
    const shares = (value: Captured) => typeof value === "object" && outputs.some((output) => overlap(value, output));
    return this.translation.written.length === 0 && !this.values.some(shares);
  }

  /** Another translation with this kernel's captured values, such as one stage of it. */
  with(translation: Translation): BoundKernel {
    return new BoundKernel(this.#definition, translation, translation.variantFor(this.values), this.values);
  }

  /** What to call where the C cannot run: the same results, and the same error for an index outside an array. */
  javaScript(): AnyFunction {
    const { plain } = this.#definition;
    const checked = this.translation.checkedFunction(this.values);
    // Loops are specialised by their callback's text.
    return checked === undefined ? plain : Object.assign(checked, { toString: () => `${plain} checked` });
  }
}

/** Reads what a kernel captures, and translates it for `parameters`. */
export function bindDefinition(definition: Definition, parameters: readonly Parameter[]): BoundKernel {
  const resolved = resolve(definition);
  const translation = translate(resolved, parameters);
  return new BoundKernel(definition, translation, translation.variantFor(resolved.values), resolved.values);
}
