import { show } from "./checks";
import { ArgumentError } from "./errors";

/** A number of bytes, or text such as `"512MB"`. Units are powers of 1024. */
export type ByteSize = number | string;

const UNITS = ["", "K", "M", "G", "T"];

export function parseBytes(name: string, size: unknown): number {
  if (typeof size === "number" && Number.isSafeInteger(size) && size >= 0) return size;
  const match = typeof size === "string" ? /^\s*(\d+(?:\.\d+)?)\s*(?:([KMGT])i?)?B?\s*$/i.exec(size) : null;
  if (match === null) {
    throw new ArgumentError(`${name} must be a number of bytes or a size such as 512MB; got ${show(size)}`);
  }
  return Math.floor(Number(match[1]) * 1024 ** UNITS.indexOf((match[2] ?? "").toUpperCase()));
}

export function formatBytes(bytes: number): string {
  const power = Math.min(UNITS.length - 1, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${UNITS[power]}B`;
}

/** A string as C functions take it. */
export const cText = (text: string) => Buffer.from(`${text}\0`);
