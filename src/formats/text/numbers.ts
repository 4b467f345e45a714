const ZERO = 48;
const PLUS = 43;
const MINUS = 45;
export const POINT = 46;
export const COMMA = 44;

/** Every power of ten that a double holds exactly. */
const POWERS = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));

/** The integer in `bytes[start..end)`, with an optional sign; undefined if there is none or it passes 2^53. */
export function parseInteger(bytes: Uint8Array, start: number, end: number): number | undefined {
  const negative = bytes[start] === MINUS;
  let at = negative || bytes[start] === PLUS ? start + 1 : start;
  if (at >= end) return undefined;
  let value = 0;
  for (; at < end; at++) {
    const digit = bytes[at]! - ZERO;
    if (digit < 0 || digit > 9) return undefined;
    value = value * 10 + digit;
  }
  if (value > Number.MAX_SAFE_INTEGER) return undefined;
  return negative ? 0 - value : value;
}

/**
 * The decimal number in `bytes[start..end)`, rounded exactly as `Number` rounds it; undefined if there is none.
 * Takes `1.`, `.5`, `+1e3`, and `nan`, `inf` and `infinity` in any case. Up to 24 digits make no string.
 */
export function parseNumber(bytes: Buffer, start: number, end: number, point = POINT): number | undefined {
  const negative = bytes[start] === MINUS;
  const first = negative || bytes[start] === PLUS ? start + 1 : start;
  // The digits are those of `high` followed by the `lowDigits` digits of `low`. Both stay exact, and `high` stays a
  // small integer, on which arithmetic is fast.
  let high = 0;
  let low = 0;
  let lowDigits = 0;
  let pointAt = -1;
  let at = first;
  for (; at < end; at++) {
    const digit = bytes[at]! - ZERO;
    if (digit < 0 || digit > 9) {
      if (bytes[at] !== point || pointAt >= 0) break;
      pointAt = at;
    } else if (high < 1e8) high = (high * 10 + digit) | 0;
    else {
      low = low * 10 + digit;
      lowDigits++;
    }
  }
  if (at - first === (pointAt < 0 ? 0 : 1)) return parseWord(bytes.toString("latin1", start, end));

  let exponent = pointAt < 0 ? 0 : pointAt + 1 - at;
  if (at < end) {
    const written = (bytes[at]! | 32) === 101 ? parseInteger(bytes, at + 1, end) : undefined;
    if (written === undefined) return undefined;
    exponent += written;
  }
  let value = Number.NaN;
  if (exponent >= -22 && exponent <= 22) {
    if (lowDigits <= 6) {
      const digits = high * POWERS[lowDigits]! + low;
      value = exponent < 0 ? digits / POWERS[-exponent]! : digits * POWERS[exponent]!;
    } else if (lowDigits <= 15) value = scaleLongDigits(high, low, lowDigits, exponent);
  }
  if (Number.isNaN(value)) value = Number(bytes.toString("latin1", first, end).replace(",", "."));
  return negative ? -value : value;
}

function parseWord(word: string): number | undefined {
  if (/^[+-]?nan$/i.test(word)) return Number.NaN;
  if (/^[+-]?inf(inity)?$/i.test(word)) return word[0] === "-" ? -Infinity : Infinity;
  return undefined;
}

/** Scales 16 to 24 digits in double-double arithmetic. NaN if the result is too near a tie to be sure of. */
function scaleLongDigits(high: number, low: number, lowDigits: number, exponent: number): number {
  const digits = high * POWERS[lowDigits]!;
  const rest = productError(high, POWERS[lowDigits]!) + low;
  const power = POWERS[Math.abs(exponent)]!;
  const rough = exponent < 0 ? digits / power : digits * power;
  const correction =
    exponent < 0
      ? (digits - rough * power - productError(rough, power) + rest) / power
      : productError(digits, power) + rest * power;
  // The correction is at most 1e-8 of the value, and off by a few roundings.
  const doubt = rough * 1e-22;
  const value = rough + (correction - doubt);
  return value === rough + (correction + doubt) ? value : Number.NaN;
}

/** What rounding takes from `a * b`, exactly (Dekker's product). */
function productError(a: number, b: number): number {
  const aSplit = a * 134217729;
  const aHigh = aSplit - (aSplit - a);
  const aLow = a - aHigh;
  const bSplit = b * 134217729;
  const bHigh = bSplit - (bSplit - b);
  const bLow = b - bHigh;
  return aHigh * bHigh - a * b + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/** As `parseNumber`, and also the exponents that Fortran prints: `1.5D+03`, `1.5Q3`, and `1.5-103` with no letter. */
export function parseFortranNumber(bytes: Buffer, start: number, end: number): number | undefined {
  const value = parseNumber(bytes, start, end);
  if (value !== undefined) return value;
  const match = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[dq]([+-]?\d+)|([+-]\d{3}))$/i.exec(
    bytes.toString("latin1", start, end),
  );
  return match === null ? undefined : Number(`${match[1]}e${match[2] ?? match[3]}`);
}

/** Whether `text` spells an integer, perhaps as `7.0`, and `value`, the number nearest to it, is another. */
export function isChangedInteger(text: string, value: number): boolean {
  const digits = Math.abs(value) > Number.MAX_SAFE_INTEGER ? /^([+-]?\d+)(?:[.,]0*)?$/.exec(text)?.[1] : undefined;
  return digits !== undefined && (!Number.isFinite(value) || BigInt(digits) !== BigInt(value));
}

/** As `isChangedInteger`, but not for the digits that JavaScript prints for `value`, which may well mean that number. */
export function losesDigits(text: string, value: number): boolean {
  return isChangedInteger(text, value) && text !== String(value);
}

/** The shortest text that reads back as `value`, the sign of zero included. It never spells an integer but `value`. */
export function formatNumber(value: number | bigint): string {
  const text = Object.is(value, -0) ? "-0" : String(value);
  return text.length > 15 && typeof value === "number" && isChangedInteger(text, value) ? value.toExponential() : text;
}
