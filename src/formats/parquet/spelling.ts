// Values that no JavaScript primitive holds, as text with all their digits.

const DAY_MS = 86_400_000;
/** The calendar repeats after this many days, which are 400 years. */
const CYCLE_DAYS = 146_097n;

export function floorDivide(value: bigint, by: bigint): bigint {
  return value >= 0n ? value / by : (value - by + 1n) / by;
}

/** Such as `-12.50`, for -1250 at scale 2. */
export function spellDecimal(unscaled: bigint, scale: number): string {
  const digits = String(unscaled < 0n ? -unscaled : unscaled).padStart(scale + 1, "0");
  return `${unscaled < 0n ? "-" : ""}${scale > 0 ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits}`;
}

/** Such as `13:05:09.250`. A second is 10^`digits` ticks. */
export function spellTime(ticks: bigint, digits: number): string {
  const second = 10n ** BigInt(digits);
  const seconds = Number(ticks / second);
  const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60];
  return `${parts.map((part) => String(part).padStart(2, "0")).join(":")}.${String(ticks % second).padStart(digits, "0")}`;
}

/** ISO 8601, also for days since 1970 that lie past the range of a Date. */
export function spellDay(days: bigint): string {
  const cycles = floorDivide(days, CYCLE_DAYS);
  const text = new Date(Number(days - cycles * CYCLE_DAYS) * DAY_MS).toISOString();
  const year = Number(text.slice(0, 4)) + 400 * Number(cycles);
  const digits = String(Math.abs(year));
  const spelt =
    year >= 0 && year <= 9999 ? digits.padStart(4, "0") : `${year < 0 ? "-" : "+"}${digits.padStart(6, "0")}`;
  return spelt + text.slice(4, 10);
}

export function spellInstant(ticks: bigint, digits: number): string {
  const day = 86_400n * 10n ** BigInt(digits);
  const days = floorDivide(ticks, day);
  return `${spellDay(days)}T${spellTime(ticks - days * day, digits)}Z`;
}

export function spellUuid(bytes: Uint8Array): string {
  return bytes.toHex().replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}
