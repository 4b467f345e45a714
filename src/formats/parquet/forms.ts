import { isUtf8 } from "node:buffer";
import { decodeStrings, type Slices, viewOf } from "../../kernels/slices";
import { type Batch, bigintBlock, booleanBlock, dateBlock, numberBlock, packPrimitives, sliceBlock } from "../columns";
import type { Column } from "../columns/reading/schema";
import { parseJsonLine } from "../json-lines";
import type { Stored } from "./encodings";
import { annotationOf, type Field } from "./fields";
import { bigintsOf, eachSlice, nanosecondsOfInt96, safeNumbers } from "./integers";
import { floorDivide, spellDay, spellDecimal, spellInstant, spellTime, spellUuid } from "./spelling";

/** A JavaScript type in which a column's values can arrive. */
export type Form = Column["kind"] | "bytes" | "object";

/** Undefined if the form cannot hold some value exactly. If it was `chosen`, decimals and times may be rounded. */
export type Convert = (stored: Stored, chosen: boolean) => Batch | undefined;

/** The forms of a stored type. */
export interface Forms {
  /** The simplest, and the one for a column with a value that the simplest cannot hold. */
  readonly usual: Form;
  readonly wide?: Form | undefined;
  /** Whether there may be such a value. */
  readonly mayBeWide?: boolean;
  readonly convert: Partial<Record<Form, Convert>>;
}

const DIGITS = { MILLIS: 3, MICROS: 6, NANOS: 9 };
const DAY_MS = 86_400_000;
const LAST_DATE_MS = 8.64e15;

const packed = (values: readonly unknown[]): Batch => packPrimitives(values) ?? values;
const only = (usual: Form, convert: (stored: never) => Batch | undefined): Forms => ({
  usual,
  convert: { [usual]: convert },
});

export function formsOf(leaf: Field): Forms {
  const { type, logical_type: logical, converted_type: converted, scale, precision } = leaf.element;
  const annotation = annotationOf(leaf) ?? "";
  const unit =
    logical !== undefined && "unit" in logical ? logical.unit : annotation.endsWith("MICROS") ? "MICROS" : "MILLIS";
  if (type === "BOOLEAN") return only("boolean", (stored: Int32Array) => booleanBlock(new Uint8Array(stored)));
  if (type === "DOUBLE") return only("number", (stored: Float64Array) => numberBlock(stored));
  if (type === "FLOAT") return only("number", (stored: Float32Array) => numberBlock(new Float64Array(stored)));
  if (type === "INT96") return instants(9, (stored) => eachSlice(stored as Slices, nanosecondsOfInt96));
  if (logical?.type === "DECIMAL") return decimals(logical.scale, logical.precision);
  if (annotation === "DECIMAL") return decimals(scale ?? 0, precision ?? Infinity);
  if (type !== "INT32" && type !== "INT64") return byteStrings(annotation, type === "BYTE_ARRAY");
  if (annotation === "DATE") return DAYS;
  if (annotation.startsWith("TIMESTAMP")) return instants(DIGITS[unit], (stored) => bigintsOf(stored, false));
  if (annotation.startsWith("TIME")) {
    const spell: Convert = (stored) => packed(bigintsOf(stored, false).map((ticks) => spellTime(ticks, DIGITS[unit])));
    return { usual: "string", convert: { ...integers(false, false).convert, string: spell } };
  }
  const unsigned = logical?.type === "INTEGER" ? !logical.isSigned : converted?.startsWith("UINT") === true;
  return integers(unsigned, type === "INT64");
}

function integers(unsigned: boolean, mayBeWide: boolean): Forms {
  const number: Convert = (stored) => {
    const values = safeNumbers(stored as Int32Array, unsigned);
    return values && numberBlock(values);
  };
  const bigint: Convert = (stored) =>
    stored instanceof BigInt64Array && !unsigned ? bigintBlock(stored) : packed(bigintsOf(stored, unsigned));
  const string: Convert = (stored) => packed(bigintsOf(stored, unsigned).map(String));
  return { usual: "number", wide: "bigint", mayBeWide, convert: { number, bigint, string } };
}

/** A number holds a decimal if it prints as the same digits, which it does for any of up to 15. */
function decimals(scale: number, precision: number): Forms {
  if (!(scale >= 0 && scale <= 1000)) throw new Error(`a decimal has the scale ${scale}`);
  const number: Convert = (stored, chosen) => {
    const small = "bounds" in stored || scale > 22 ? undefined : safeNumbers(stored as Int32Array, false);
    const power = Number(`1e${scale}`);
    if (small?.every((value) => Math.abs(value) < 1e15)) return numberBlock(small.map((value) => value / power));
    const unscaled = bigintsOf(stored, false);
    const values = Float64Array.from(unscaled, (value) => Number(`${value}e-${scale}`));
    const digitsOf = (text: string) => text.replace(/e.*|[-.]/g, "").replace(/0+$/, "");
    const isExact = (value: bigint, at: number) =>
      scale === 0
        ? Number.isSafeInteger(values[at])
        : digitsOf(String(value)) === digitsOf(values[at]!.toExponential());
    return (chosen && scale > 0) || unscaled.every(isExact) ? numberBlock(values) : undefined;
  };
  const string: Convert = (stored) => packed(bigintsOf(stored, false).map((value) => spellDecimal(value, scale)));
  const bigint: Convert = (stored) => packed(bigintsOf(stored, false));
  const mayBeWide = precision > 15;
  if (scale > 0) return { usual: "number", wide: "string", mayBeWide, convert: { number, string } };
  return { usual: "number", wide: "bigint", mayBeWide, convert: { number, bigint, string } };
}

function datesOf(times: Float64Array | undefined): Batch | undefined {
  return times?.every((time) => Math.abs(time) <= LAST_DATE_MS) ? dateBlock(times) : undefined;
}

const DAYS: Forms = {
  usual: "date",
  convert: {
    date: (stored) => datesOf(safeNumbers(stored as Int32Array, false)?.map((days) => days * DAY_MS)),
    string: (stored) => packed(bigintsOf(stored, false).map(spellDay)),
  },
};

/** A second is 10^`digits` ticks. */
function instants(digits: number, ticksOf: (stored: Stored) => bigint[]): Forms {
  const perMs = 10 ** (digits - 3);
  const date: Convert = (stored, chosen) => {
    const small = stored instanceof BigInt64Array ? safeNumbers(stored, false) : undefined;
    if (small?.every((ticks) => ticks % perMs === 0)) return datesOf(small.map((ticks) => ticks / perMs));
    const [all, by] = [ticksOf(stored), BigInt(perMs)];
    if (!chosen && all.some((ticks) => ticks % by !== 0n)) return undefined;
    return datesOf(Float64Array.from(all, (ticks) => Number(floorDivide(ticks, by))));
  };
  const string: Convert = (stored) => packed(ticksOf(stored).map((ticks) => spellInstant(ticks, digits)));
  const bigint: Convert = (stored) => packed(ticksOf(stored).map((ticks) => ticks * 10n ** BigInt(9 - digits)));
  return { usual: "date", wide: "string", mayBeWide: digits > 3, convert: { date, string, bigint } };
}

function byteStrings(annotation: string, hasAnyLength: boolean): Forms {
  const string = (stored: Stored) =>
    isUtf8((stored as Slices).bytes) ? sliceBlock("text", stored as Slices) : undefined;
  const bytes = (stored: Stored) => sliceBlock("bytes", stored as Slices);
  const each = (usual: Form, convert: (slice: Uint8Array) => unknown) =>
    only(usual, (stored: Slices) => packed(eachSlice(stored, convert)));
  if (annotation === "UUID") return each("string", spellUuid);
  if (annotation === "FLOAT16") return each("number", (slice) => viewOf(slice).getFloat16(0, true));
  if (annotation === "INTERVAL") {
    return each("object", (slice) => {
      const [months, days, milliseconds] = [0, 4, 8].map((at) => viewOf(slice).getUint32(at, true));
      return { months, days, milliseconds };
    });
  }
  if (annotation === "JSON") {
    return {
      usual: "object",
      convert: { string, object: (stored) => decodeStrings(stored as Slices).map(parseJsonLine) },
    };
  }
  if (["STRING", "UTF8", "ENUM"].includes(annotation)) return { usual: "string", convert: { string } };
  // Impala and older Hive do not mark their strings.
  if (annotation === "" && hasAnyLength)
    return { usual: "string", wide: "bytes", mayBeWide: true, convert: { string, bytes } };
  return { usual: "bytes", convert: { string, bytes } };
}
