import { ArgumentError } from "../../../actors/base/errors";
import { bindKernel } from "./bind";
import { type BoundKernel, bindDefinition } from "./bound-kernel";
import { type AnyFunction, type Definition, definitions, plainOf } from "./definition";
import { INT32, isWithin, rangeOfType } from "./intervals";
import type { NumberType } from "./number-types";
import { flatten, type Parameter, type Program } from "./program";

/** Operations that give the same bits in any order, and those that do but for rounding. */
const ORDERLESS = ["min", "max", "&", "|", "^"];
const ROUNDED = ["+", "*"];

const OPERANDS: Record<"Int32Array" | "Float64Array", Parameter[]> = {
  Int32Array: Array(2).fill({ kind: "number", type: "Int32Array" }),
  Float64Array: Array(2).fill({ kind: "number", type: "Float64Array" }),
};

const soleOperations = new WeakMap<Program, string>();

/** The operation of a kernel that does just one, on its two arguments, as `(a, b) => a + b` does. */
function soleOperation({ translation: { program } }: BoundKernel): string {
  return soleOperations.getOrInsertComputed(program, ({ body, inputs }) => {
    const [only, ...others] = flatten(body).filter((statement) => statement.is !== "set" || statement.op !== "copy");
    const onBoth = only?.is === "set" && inputs.every(({ variable }) => only.args.includes(variable));
    return onBoth && others.length === 0 && inputs.length === 2 ? only.op : "";
  });
}

/**
 * A plain callback that is fused with the kernel `partner`. It is compiled too if it keeps to the subset and takes
 * nothing from outside, as `(a, b) => a + b` does. Undefined if not.
 */
export function bindPartner(
  f: AnyFunction,
  parameters: readonly Parameter[],
  partner: AnyFunction,
  inherits: boolean,
): BoundKernel | undefined {
  const model = definitions.get(partner)!;
  const definition: Definition = {
    plain: f,
    uses: undefined,
    fastMath: inherits && model.fastMath,
    loops: model.loops,
  };
  try {
    return bindDefinition(definition, parameters);
  } catch (error) {
    if (error instanceof ArgumentError) return undefined;
    throw error;
  }
}

/** Whether an operator, kernel or not, turns any two numbers into a number without looking outside itself. */
export function cannotFail(op: AnyFunction, partner: AnyFunction): boolean {
  return bindPartner(plainOf(op), OPERANDS.Float64Array, partner, false)?.numeric ?? false;
}

export interface FoldOperator {
  readonly kernel: BoundKernel;
  /** The C type that holds both an element and a total. */
  readonly totalType: string;
  /** Whether elements may be combined in any order. */
  readonly reorders: boolean;
}

/** An operator for elements of `type`. If it is a plain callback, `partner` is the kernel that it is fused with. */
export function bindOperator(op: AnyFunction, type: NumberType, partner?: AnyFunction): FoldOperator | undefined {
  const bindFor = (operands: Parameter[]) => {
    if (partner === undefined || definitions.has(op)) return bindKernel(op, operands);
    const strict = bindPartner(op, operands, partner, false);
    const isSimple = strict !== undefined && [...ORDERLESS, ...ROUNDED].includes(soleOperation(strict));
    return isSimple ? bindPartner(op, operands, partner, true) : strict;
  };
  const narrow = isWithin(rangeOfType(type), INT32) ? bindFor(OPERANDS.Int32Array) : undefined;
  const staysNarrow = narrow?.resultType === "int32_t";
  const kernel = staysNarrow ? narrow : bindFor(OPERANDS.Float64Array);
  if (!kernel?.numeric) return undefined;
  const reorders = kernel.isIndependentOf() && (kernel.fastMath || ORDERLESS.includes(soleOperation(kernel)));
  return { kernel, totalType: staysNarrow ? "int32_t" : "double", reorders };
}
