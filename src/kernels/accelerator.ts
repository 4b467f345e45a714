import type { FFIFunction, Library } from "bun:ffi";
import { compileLibrary, compilerSetting } from "./compile/library";

/** Below this many bytes, JavaScript finishes the work sooner than a C library could be loaded. */
const WORTHWHILE_BYTES = 2 << 20;

/** What the C of all accelerators may use. */
const PRELUDE = `
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "words are taken to be little-endian"
#endif
typedef uint8_t u8;
typedef int32_t i32;
typedef int64_t i64;
typedef uint64_t u64;

static inline u64 word_at(const u8 *from) { u64 word; memcpy(&word, from, 8); return word; }

/* A short copy as one fixed-size move, where both sides have room for that. */
static inline void copy_bytes(u8 *to, const u8 *to_end, const u8 *from, const u8 *from_end, i32 count) {
  if (count <= 32 && to + 32 <= to_end && from + 32 <= from_end) memcpy(to, from, 32);
  else memcpy(to, from, count);
}

/* Bit i says whether byte i of these 64 is the given one. */
#if defined(__AVX2__)
#include <immintrin.h>
static inline u64 matches(const u8 *bytes, u8 byte) {
  __m256i wanted = _mm256_set1_epi8(byte);
  uint32_t low = _mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_loadu_si256((const __m256i *)bytes), wanted));
  uint32_t high = _mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_loadu_si256((const __m256i *)bytes + 1), wanted));
  return low | (u64)high << 32;
}
#else
static inline u64 matches(const u8 *bytes, u8 byte) {
  const u64 low_bits = 0x7f7f7f7f7f7f7f7full;
  u64 bits = 0;
  for (int at = 0; at < 64; at += 8) {
    u64 word = word_at(bytes + at) ^ 0x0101010101010101ull * byte;
    u64 zeros = ~(((word & low_bits) + low_bits) | word | low_bits);
    bits |= ((zeros >> 7) * 0x0102040810204080ull >> 56) << at;
  }
  return bits;
}
#endif
`;

/**
 * C that stands in for some JavaScript. The result takes the bytes of the work at hand, and gives the C functions once
 * there has been enough work to load them for, if there is a compiler.
 */
export function accelerator<const Symbols extends Record<string, FFIFunction>>(source: string, symbols: Symbols) {
  // Loaded code, not runtime state: simulated locations may share it.
  let loaded: { setting: string; functions: Library<Symbols>["symbols"] | undefined } | undefined;
  let work = 0;
  return (bytes: number): Library<Symbols>["symbols"] | undefined => {
    work += bytes;
    if (work < WORTHWHILE_BYTES) return undefined;
    const setting = compilerSetting();
    if (loaded?.setting !== setting) {
      loaded = { setting, functions: compileLibrary(PRELUDE + source, symbols, { quiet: true }) };
    }
    return loaded.functions;
  };
}
