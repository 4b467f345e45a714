import type { BoundKernel } from "./bound-kernel";
import { compileLibrary } from "./library";
import { cTypeOf, type NumberType } from "./number-types";
import { HOST_PRELUDE } from "./prelude";

/** The C type of a loop's parameter: `int64_t`, `double`, or a pointer to a typed array's elements. */
export type LoopParameter = "integer" | "double" | NumberType;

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

/** A loaded loop. A call fills `slots` from `first` on, and reads them, before any other can begin. */
export interface LoopEntry {
  readonly run: (slots: Float64Array) => number;
  readonly slots: Float64Array;
  readonly first: number;
}

export function compileLoop(
  kernels: readonly BoundKernel[],
  parameters: Record<string, LoopParameter>,
  body: string,
  fastMath: boolean,
): LoopEntry | undefined {
  const run = compileLibrary(writeLibrary(kernels, parameters, body), SYMBOLS, { fastMath })?.pg_run;
  const count = kernels.reduce((sum, { values }) => sum + 2 * values.length, Object.keys(parameters).length);
  return run && { run, slots: new Float64Array(REPORT_SLOTS + count), first: REPORT_SLOTS };
}
