/** Reads `bytes[start..end)` as a number of some kind. NaN if it is none. */
export type CellParser = (bytes: Uint8Array, start: number, end: number) => number;

const [ZERO, PLUS, COMMA, MINUS, POINT, COLON, SPACE, T, Z] = Buffer.from("0+,-.: TZ");
const DAY_MS = 86_400_000;
const DAYS_BEFORE = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];
const DAYS_TO_1970 = 719_528;

export const DATE_FORMS = "an ISO 8601 date, such as 2024-03-31 or 2024-03-31T14:05:00+02:00";

/** Negative unless both bytes are digits. */
function twoDigits(bytes: Uint8Array, at: number): number {
  const tens = bytes[at]! - ZERO!;
  const ones = bytes[at + 1]! - ZERO!;
  return tens >>> 0 < 10 && ones >>> 0 < 10 ? 10 * tens + ones : -10_000;
}

/** Milliseconds since 1970. A time with no zone is in UTC, so that it is the same on every machine. */
export const parseIsoDate: CellParser = (bytes, start, end) => {
  if (end - start < 10 || bytes[start + 4] !== MINUS || bytes[start + 7] !== MINUS) return Number.NaN;
  const year = 100 * twoDigits(bytes, start) + twoDigits(bytes, start + 2);
  const month = twoDigits(bytes, start + 5);
  const day = twoDigits(bytes, start + 8);
  if (year < 0 || month < 1 || month > 12 || day < 1) return Number.NaN;
  const leap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 1 : 0;
  const before = DAYS_BEFORE[month - 1]! + (month > 2 ? leap : 0);
  if (before + day > DAYS_BEFORE[month]! + (month > 1 ? leap : 0)) return Number.NaN;
  const leapDays = ((year + 3) >> 2) - (((year + 99) / 100) | 0) + (((year + 399) / 400) | 0);
  const midnight = (365 * year + leapDays + before + day - 1 - DAYS_TO_1970) * DAY_MS;
  if (end - start === 10) return midnight;
  return bytes[start + 10] === T || bytes[start + 10] === SPACE
    ? midnight + parseTime(bytes, start + 11, end)
    : Number.NaN;
};

/** `14:05`, perhaps with seconds, a fraction and a zone. Digits past milliseconds are dropped, as a Date has none. */
function parseTime(bytes: Uint8Array, start: number, end: number): number {
  if (end - start < 5 || bytes[start + 2] !== COLON) return Number.NaN;
  const hours = twoDigits(bytes, start);
  const minutes = twoDigits(bytes, start + 3);
  let at = start + 5;
  let seconds = 0;
  let fraction = 0;
  if (at + 3 <= end && bytes[at] === COLON) {
    seconds = twoDigits(bytes, at + 1);
    at += 3;
    if (at + 1 < end && (bytes[at] === POINT || bytes[at] === COMMA)) {
      const first = ++at;
      for (; at < end && (bytes[at]! - ZERO!) >>> 0 < 10; at++) {
        if (at - first < 3) fraction += (bytes[at]! - ZERO!) * 10 ** (2 - (at - first));
      }
      if (at === first) return Number.NaN;
    }
  }
  if ((hours | minutes | seconds) < 0 || hours > 23 || minutes > 59 || seconds > 59) return Number.NaN;
  return ((hours * 60 + minutes - parseZone(bytes, at, end)) * 60 + seconds) * 1000 + fraction;
}

/** Minutes ahead of UTC, from nothing, `Z`, `+02`, `+0200` or `+02:00`. */
function parseZone(bytes: Uint8Array, start: number, end: number): number {
  const length = end - start;
  if (length === 0 || (length === 1 && bytes[start] === Z)) return 0;
  const sign = bytes[start] === PLUS ? 1 : bytes[start] === MINUS ? -1 : Number.NaN;
  if (length !== 3 && length !== 5 && (length !== 6 || bytes[start + 3] !== COLON)) return Number.NaN;
  const hours = twoDigits(bytes, start + 1);
  const minutes = length === 3 ? 0 : twoDigits(bytes, end - 2);
  return (hours | minutes) < 0 || hours > 23 || minutes > 59 ? Number.NaN : sign * (60 * hours + minutes);
}

export const BOOLEAN_FORMS = "true, false, yes, no, t, f, y, n, 1 or 0";

const BOOLEANS = BOOLEAN_FORMS.split(/, | or /).map((word) => Buffer.from(word));

/** 1 or 0, for one of `BOOLEAN_FORMS` in any case. */
export const parseBoolean: CellParser = (bytes, start, end) => {
  for (let form = 0; form < BOOLEANS.length; form++) {
    const word = BOOLEANS[form]!;
    if (word.length !== end - start) continue;
    let at = 0;
    while (at < word.length && (bytes[start + at]! | (bytes[start + at]! > COLON! ? 32 : 0)) === word[at]) at++;
    if (at === word.length) return 1 - (form & 1);
  }
  return Number.NaN;
};

export function parseText(parse: CellParser, text: string): number {
  const bytes = Buffer.from(text);
  return parse(bytes, 0, bytes.length);
}
