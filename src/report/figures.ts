export function formatTime(milliseconds: number): string {
  if (milliseconds === 0) return "0";
  const [value, unit] =
    milliseconds >= 999.5
      ? [milliseconds / 1000, "s"]
      : milliseconds >= 0.9995
        ? [milliseconds, "ms"]
        : [1000 * milliseconds, "µs"];
  return `${value >= 100 ? Math.round(value) : Number(value.toPrecision(3))} ${unit}`;
}

export const formatCount = (count: number): string => count.toLocaleString("en-US");

export const formatShare = (part: number, whole: number): string =>
  `${whole > 0 ? Math.round((100 * part) / whole) : 0}%`;

export const counted = (count: number, noun: string): string =>
  `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;
