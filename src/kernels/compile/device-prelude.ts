import { LIBRARY_FUNCTIONS } from "./builtins";
import { ARITHMETIC, INSTRUCTIONS, LIBRARY_PAIRS } from "./prelude";

const RENAMED = {
  ...INSTRUCTIONS,
  ...Object.fromEntries([...LIBRARY_FUNCTIONS, ...LIBRARY_PAIRS].map((name) => [name, name])),
};
const INTEGERS = { 8: "char", 16: "short", 32: "int", 64: "long" };

/**
 * What a translated kernel needs in OpenCL C. A device cannot jump out of a call, so a failed check returns. The first
 * to fail sets the flag at the start of `pg_report`, and notes after it the value, the limit and its own number.
 */
export const devicePrelude = (fastMath: boolean) => `#pragma OPENCL FP_CONTRACT ${fastMath ? "ON" : "OFF"}
${Object.entries(INTEGERS)
  .map(([bits, type]) => `#define int${bits}_t ${type}\n#define uint${bits}_t u${type}`)
  .join("\n")}
${Object.entries(RENAMED)
  .map(([name, builtin]) => `#define pg_${name} ${builtin}`)
  .join("\n")}
#define pg_clz32 clz
#define PG_INLINE static inline
#define PG_INFINITY ((double)INFINITY)
#define PG_NAN ((double)NAN)
#define PG_BITS(x) as_ulong((double)(x))
#define PG_DOUBLE as_double
#define PG_NEGATE(x) (-(x))
#define PG_LIKELY(x) (x)
#define PG_CHECKS 0
#define pg_fail(check, value, limit) { \\
  if (atomic_xchg((__global int *)pg_report, 1) == 0) { pg_report[1] = value; pg_report[2] = limit; pg_report[3] = check; } \\
  return 0; }
${ARITHMETIC}`;
