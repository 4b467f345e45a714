import { ptr } from "bun:ffi";
import type { NumberArray } from "../../../actors/base/typed-array";
import type { BoundKernel } from "./bind";
import { checkFailure } from "./failures";
import { compileLibrary, compilerSetting } from "./library";
import { cTypeOf, type NumberType } from "./number-types";
import { HOST_PRELUDE } from "./prelude";
import type { Captured } from "./uses";

/** The C type of a loop's parameter: `int64_t`, `double`, or a pointer to a typed array's elements. */
export type LoopParameter = "integer" | "double" | NumberType;

/** Takes the arguments in the order of the parameters, and returns what the C returns. */
export type NativeLoop = (...args: (number | NumberArray)[]) => number;

/** All arguments cross in one array of doubles, addresses too. It starts with the result, or the report of a failure. */
const REPORT_SLOTS = 3;
const SYMBOLS = { pg_run: { args: ["ptr"], returns: "i32" } } as const;

function writeLibrary(
  kernels: readonly BoundKernel[],
  parameters: Record<string, LoopParameter>,
  body: string,
): string {
  const declared: [type: string, name: string][] = [];
  const declare = (name: string, type: LoopParameter) => {
    declared.push([type === "integer" ? "int64_t" : type === "double" ? type : `${cTypeOf(type)} *`, name]);
    return name;
  };
  let checks = 0;
  const functions = kernels.map(({ variant, translation, values }, k) => {
    const captured = values.flatMap((_, slot) => {
      const { type } = translation.program.inputs[slot]!.variable;
      const name = declare(`pg_f${k}_${slot}`, type ?? "double");
      return type === undefined ? [name] : [name, declare(`${name}_length`, "integer")];
    });
    const more = translation.program.inputs.length > values.length ? ["__VA_ARGS__"] : [];
    checks += variant.checks.length;
    return `#define PG_NAME pg_f${k}
#define PG_CHECKS ${checks - variant.checks.length}
${variant.code}
#undef PG_NAME
#undef PG_CHECKS
#define f${k}(...) pg_f${k}(${[...captured, ...more].join(", ")})`;
  });
  for (const [name, type] of Object.entries(parameters)) declare(name, type);
  const args = declared.map(
    ([type], k) => `(${type})${type === "double" ? "" : "(int64_t)"}slots[${REPORT_SLOTS + k}]`,
  );
  return `${HOST_PRELUDE}
${functions.join("\n")}
static __attribute__((noinline)) double pg_loop(${declared.map((pair) => pair.join(" ")).join(", ") || "void"}) {
${body}
return 0;
}
int pg_run(double *slots) {
${checks === 0 ? "" : "pg_call.report = slots;\nif (_setjmp(pg_call.exit)) return 1;"}
slots[0] = pg_loop(${args.join(", ")});
return 0;
}
`;
}

const addressOf = (array: NumberArray) => (array.length === 0 ? 0 : ptr(array as Uint8Array));

// Compiled code, not runtime state: a call fills and reads its slots before it returns.
const entries = new Map<string, { run: (slots: Float64Array) => number; slots: Float64Array } | undefined>();

/**
 * Compiles a C function body that calls `kernels` as `f0(...)`, `f1(...)` and so on. Undefined if there is no compiler.
 * Nothing checks the body's own accesses. `PG_INDEPENDENT` before a loop promises that its rounds share no memory.
 */
export function nativeLoop(
  kernels: readonly BoundKernel[],
  parameters: Record<string, LoopParameter>,
  body: string,
): NativeLoop | undefined {
  return namedLoop(kernels, `${Object.entries(parameters)} ${body}`, () => [parameters, body]);
}

/** As `nativeLoop`, but the text is written only the first time. `name` must tell apart all texts for these kernels. */
export function namedLoop(
  kernels: readonly BoundKernel[],
  name: string,
  write: () => [parameters: Record<string, LoopParameter>, body: string],
): NativeLoop | undefined {
  const fastMath = kernels.length > 0 && kernels.every((kernel) => kernel.fastMath);
  let key = `${compilerSetting()} ${fastMath} ${name}`;
  for (const { variant } of kernels) key += ` ${variant.id}`;
  const entry = entries.getOrInsertComputed(key, () => {
    const [parameters, body] = write();
    const run = compileLibrary(writeLibrary(kernels, parameters, body), SYMBOLS, { fastMath })?.pg_run;
    const count = kernels.reduce((sum, { values }) => sum + 2 * values.length, Object.keys(parameters).length);
    return run && { run, slots: new Float64Array(REPORT_SLOTS + count) };
  });
  if (entry === undefined) return undefined;
  const { run, slots } = entry;
  return (...args) => {
    let slot = REPORT_SLOTS;
    const put = (value: Captured) => {
      slots[slot++] = typeof value === "object" ? addressOf(value) : Number(value);
    };
    for (const { values } of kernels) {
      for (const value of values) {
        put(value);
        if (typeof value === "object") put(value.length);
      }
    }
    for (const argument of args) put(argument);
    if (run(slots) === 0) return slots[0]!;
    throw checkFailure(kernels.flatMap(({ variant }) => variant.checks)[slots[2]!]!, slots[0]!, slots[1]!);
  };
}
