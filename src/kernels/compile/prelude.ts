// The C that every translated kernel builds on. Each function gives what JavaScript gives.
import { LIBRARY_FUNCTIONS } from "./builtins";

/** Valid both as C and as OpenCL C, once the macros and the `pg_` names of the maths library are defined. */
export const ARITHMETIC = `
/* Under fastMath the reciprocal is taken once, before the loop. GCC does not find that by itself. */
#ifdef __RECIPROCAL_MATH__
#define PG_DIVIDE_BY_FIXED(a, b) (a * (1.0 / b))
#else
#define PG_DIVIDE_BY_FIXED(a, b) (a / b)
#endif
PG_INLINE int32_t pg_int32(double x) {
  double low = x - pg_trunc(x * 0x1p-32) * 0x1p32;
  return (int32_t)(int64_t)(low == low ? low : 0.0);
}
PG_INLINE uint8_t pg_clamp8(double x) { return (uint8_t)(int32_t)pg_rint(x > 0.0 ? (x < 255.0 ? x : 255.0) : 0.0); }
PG_INLINE double pg_round(double x) {
  double up = pg_ceil(x);
  return up - 0.5 > x ? up - 1.0 : up;
}
PG_INLINE double pg_sign(double x) { return x > 0.0 ? 1.0 : x < 0.0 ? -1.0 : x; }
/* Of equal operands the two picks are different ones, and so they are if either is NaN, which survives an OR. */
PG_INLINE double pg_min(double a, double b) { return PG_DOUBLE(PG_BITS(a < b ? a : b) | PG_BITS(b < a ? b : a)); }
PG_INLINE double pg_max(double a, double b) { return PG_NEGATE(pg_min(PG_NEGATE(a), PG_NEGATE(b))); }
PG_INLINE int pg_small(double x) { return pg_abs(x) <= 0x1p40 && pg_trunc(x) == x; }
PG_INLINE double pg_remainder(double a, double b) {
  int whole = a > 0.0 && a < 0x1p63 && b >= 1.0 && b < 0x1p63 && pg_trunc(a) == a && pg_trunc(b) == b;
  return whole ? (double)((int64_t)a % (int64_t)b) : pg_fmod(a, b);
}
/* For a divisor that is a power of two, and at least 1. */
PG_INLINE double pg_remainder2(double a, double b) { return pg_copysign(a - pg_trunc(a / b) * b, a); }
/* The engine multiplies out small whole exponents and takes square roots, so the same is done here. */
PG_INLINE double pg_whole_power(double x, int32_t n) {
  double product = 1.0;
  for (; n != 0; n >>= 1, x *= x) if (n & 1) product *= x;
  return product;
}
PG_INLINE double pg_power(double x, double y) {
  if (y >= 0.0 && y <= 1000.0 && pg_trunc(y) == y) return pg_whole_power(x, (int32_t)y);
  if (y != y || (pg_abs(x) == 1.0 && pg_abs(y) == PG_INFINITY)) return PG_NAN;
  if (pg_abs(y) != 0.5) return pg_pow(x, y);
  double root = x == 0.0 ? 0.0 : x == -PG_INFINITY ? PG_INFINITY : pg_sqrt(x);
  return y > 0.0 ? root : 1.0 / root;
}
`;

/** The maths that the processor does in an instruction or two, by the names that the emitter uses. */
export const INSTRUCTIONS = {
  abs: "fabs",
  floor: "floor",
  ceil: "ceil",
  trunc: "trunc",
  rint: "rint",
  sqrt: "sqrt",
  copysign: "copysign",
};
export const LIBRARY_PAIRS = ["atan2", "hypot", "pow", "fmod"];

/** glibc has had vector versions of these on x86-64 since 2.22, and of the others since 2.35. */
const LONG_VECTORISED = ["exp", "log", "sin", "cos", "pow"];

/** Under a name of ours, the compiler neither folds a call with its own arithmetic nor merges sin with cos. */
function declareLibraryFunction(name: string): string {
  const parameters = LIBRARY_PAIRS.includes(name) ? "double, double" : "double";
  const vector = name === "fmod" ? "" : LONG_VECTORISED.includes(name) ? "PG_SIMD_22" : "PG_SIMD_35";
  return `double pg_${name}(${parameters}) __asm__(PG_TEXT(__USER_LABEL_PREFIX__) "${name}") __attribute__((const, nothrow)) ${vector};`;
}

/** A failed check notes its number and the value at fault, and jumps out to the entry point. */
export const HOST_PRELUDE = `#include <setjmp.h>
#include <stdint.h>
#define PG_INLINE static inline __attribute__((always_inline))
#define PG_QUOTE(x) #x
#define PG_TEXT(x) PG_QUOTE(x)
#define PG_INFINITY __builtin_inf()
#define PG_NAN __builtin_nan("")
#define PG_BITS(x) ((union { double d; uint64_t u; }){.d = (x)}).u
#define PG_DOUBLE(x) ((union { double d; uint64_t u; }){.u = (x)}).d
#define PG_NEGATE(x) (-(x))
#define PG_LIKELY(x) __builtin_expect(!!(x), 1)
#ifdef __clang__
#define PG_INDEPENDENT _Pragma("clang loop vectorize(assume_safety)")
#define PG_KEEP_LOOP
#else
#define PG_INDEPENDENT _Pragma("GCC ivdep")
/* GCC unrolls a short loop before it vectorises, and then fails to. This allows unrolling of the vector loop alone. */
#define PG_KEEP_LOOP _Pragma("GCC unroll 8")
#endif
#if defined(PG_VECTOR_MATH) && defined(__GLIBC__) && !defined(__clang__)
#define PG_SIMD_22 __attribute__((simd("notinbranch")))
#else
#define PG_SIMD_22
#endif
#if defined(__GLIBC__) && __GLIBC_MINOR__ >= 35
#define PG_SIMD_35 PG_SIMD_22
#else
#define PG_SIMD_35
#endif
${Object.entries(INSTRUCTIONS)
  .map(([name, builtin]) => `#define pg_${name} __builtin_${builtin}`)
  .join("\n")}
${[...LIBRARY_FUNCTIONS, ...LIBRARY_PAIRS].map(declareLibraryFunction).join("\n")}
PG_INLINE int32_t pg_clz32(uint32_t x) { return x == 0 ? 32 : __builtin_clz(x); }
static __thread struct { jmp_buf exit; double *report; } pg_call;
static __attribute__((noreturn, cold, noinline, unused)) void pg_fail(int check, double value, double limit) {
  pg_call.report[0] = value;
  pg_call.report[1] = limit;
  pg_call.report[2] = check;
  _longjmp(pg_call.exit, 1);
}
${ARITHMETIC}`;
