import { compareNumbers } from "../../actors/keys/compare";
import { allocateToFill } from "./allocate";
import { mergeSortOrder } from "./merge-sort";

/** Buckets up to this size are left to insertion sort. */
const SMALL = 24;
/** A range this long fits the second-level cache. */
const IN_CACHE = 1 << 15;
/** More write streams than this thrash the cache. */
const MAX_BUCKETS = 1024;
/** A range in the cache is sorted by two digits of this many bits. */
const DIGIT_BITS = 9;
const DIGITS = 1 << DIGIT_BITS;
/** Keys that have not spread after this many cuts span many orders of magnitude, and go to another algorithm. */
const MAX_DEPTH = 6;

/** Keys, and optionally a number that moves with each. */
interface Columns {
  readonly keys: Float64Array;
  readonly payload: Int32Array | undefined;
}

/**
 * A stable sort in the order of `compareNumbers`. It cuts the span from the least to the greatest key into equal
 * buckets, and each large bucket again, so that most keys move through main memory once.
 */
export class NumberSorter {
  #spareKeys = new Float64Array(0);
  #sparePayload = new Int32Array(0);
  readonly #lowDigits = new Int32Array(DIGITS);
  readonly #highDigits = new Int32Array(DIGITS);
  readonly #counts: Int32Array[] = [];

  /** Sorts `keys[from..to)` in place, and `payload` along with them. */
  sort(keys: Float64Array, payload?: Int32Array, from = 0, to = keys.length): void {
    this.#sortRange({ keys, payload }, from, to, 0);
  }

  /** The keys of all `parts` in one new sorted array. Saves a copy over joining them first. */
  sortParts(parts: readonly Float64Array[]): Float64Array {
    const keys = allocateToFill(
      Float64Array,
      parts.reduce((sum, part) => sum + part.length, 0),
    );
    const target = { keys, payload: undefined };
    const sources = parts.map((part) => ({ keys: part, payload: undefined }));
    if (!this.#distribute(sources, target, 0, keys.length, 0, spanOf(parts))) {
      let at = 0;
      for (const part of parts) {
        keys.set(part, at);
        at += part.length;
      }
      this.sort(keys);
    }
    return keys;
  }

  #sortRange(columns: Columns, from: number, to: number, depth: number): void {
    const length = to - from;
    if (length <= SMALL && depth > 0) {
      insertionSort(columns, from, to);
      return;
    }
    const keys = columns.keys.subarray(from, to);
    const span = spanOf([keys]);
    if (span.least === span.greatest || length < 2) return;
    if (this.#spareKeys.length < length) this.#spareKeys = allocateToFill(Float64Array, length);
    if (columns.payload && this.#sparePayload.length < length) this.#sparePayload = allocateToFill(Int32Array, length);
    const spare = { keys: this.#spareKeys.subarray(0, length), payload: columns.payload && this.#sparePayload };
    if (length > DIGITS && length <= IN_CACHE) {
      const range = { keys, payload: columns.payload?.subarray(from, to) };
      if (this.#sortByDigits(range, spare, span)) return;
    }
    spare.keys.set(keys);
    spare.payload?.set(columns.payload!.subarray(from, to));
    if (!this.#distribute([spare], columns, from, to, depth, span)) sortByComparing(spare, columns, from);
  }

  /**
   * Two stable passes leave few keys out of place if they spread evenly, so the insertion sort after them hardly
   * ever mispredicts. False if they do not spread; they are then partly sorted.
   */
  #sortByDigits(range: Columns, spare: Columns, { least, greatest }: Span): boolean {
    const { keys } = range;
    const scale = (DIGITS * DIGITS - 0.5) / (greatest - least);
    if (!(scale > 0 && scale < Infinity)) return false;
    const low = this.#lowDigits.fill(0);
    const high = this.#highDigits.fill(0);
    countDigits(keys, least, scale, low, high);
    startCursors(low, DIGITS, 0);
    startCursors(high, DIGITS, 0);
    scatter(range, spare, least, scale, low, 0, DIGITS - 1);
    scatter(spare, range, least, scale, high, DIGIT_BITS, DIGITS - 1);
    return insertionSort(range, 0, keys.length, keys.length);
  }

  /** Sorts `sources` into `target[from..to)`. False, with nothing done, if their span cannot be cut. */
  #distribute(sources: Columns[], target: Columns, from: number, to: number, depth: number, span: Span): boolean {
    const buckets = Math.min(to - from, MAX_BUCKETS);
    const scale = (buckets - 0.5) / (span.greatest - span.least);
    if (!(scale > 0 && scale < Infinity) || depth >= MAX_DEPTH) return false;

    this.#counts[depth] ??= new Int32Array(MAX_BUCKETS);
    const cursors = this.#counts[depth].fill(0, 0, buckets);
    for (const source of sources) count(source.keys, span.least, scale, cursors);
    const largest = startCursors(cursors, buckets, from);
    for (const source of sources) scatter(source, target, span.least, scale, cursors, 0, -1);

    if (largest > SMALL) {
      for (let bucket = 0, start = from; bucket < buckets; start = cursors[bucket++]!) {
        const end = cursors[bucket]!;
        if (end - start > 1) this.#sortRange(target, start, end, depth + 1);
      }
    } else insertionSort(target, from, to);
    return true;
  }
}

interface Span {
  least: number;
  greatest: number;
}

/** NaN at both ends if any key is NaN. */
function spanOf(parts: readonly Float64Array[]): Span {
  let least = Infinity;
  let greatest = -Infinity;
  for (const keys of parts) {
    for (let i = 0; i < keys.length; i++) {
      const key = keys[i]!;
      if (key >= least && key <= greatest) continue;
      if (Number.isNaN(key)) return { least: key, greatest: key };
      if (key < least) least = key;
      if (key > greatest) greatest = key;
    }
  }
  return { least, greatest };
}

function count(keys: Float64Array, least: number, scale: number, counts: Int32Array): void {
  for (let i = 0; i < keys.length; i++) counts[((keys[i]! - least) * scale) | 0]!++;
}

function countDigits(keys: Float64Array, least: number, scale: number, low: Int32Array, high: Int32Array): void {
  for (let i = 0; i < keys.length; i++) {
    const cell = ((keys[i]! - least) * scale) | 0;
    low[cell & (DIGITS - 1)]!++;
    high[cell >> DIGIT_BITS]!++;
  }
}

/** Turns counts into start positions, and returns the largest count. */
function startCursors(counts: Int32Array, buckets: number, start: number): number {
  let largest = 0;
  for (let bucket = 0, at = start; bucket < buckets; bucket++) {
    const size = counts[bucket]!;
    if (size > largest) largest = size;
    counts[bucket] = at;
    at += size;
  }
  return largest;
}

function scatter(
  { keys, payload }: Columns,
  target: Columns,
  least: number,
  scale: number,
  cursors: Int32Array,
  shift: number,
  mask: number,
): void {
  const { keys: targetKeys, payload: targetPayload } = target;
  for (let i = 0; i < keys.length; i++) {
    const key = keys[i]!;
    const at = cursors[(((key - least) * scale) >> shift) & mask]!++;
    targetKeys[at] = key;
    if (payload !== undefined) targetPayload![at] = payload[i]!;
  }
}

/** Gives up, and returns false, after `maxMoves`. */
function insertionSort({ keys, payload }: Columns, from: number, to: number, maxMoves = 2 ** 30): boolean {
  let moves = 0;
  for (let i = from + 1; i < to; i++) {
    const key = keys[i]!;
    if (keys[i - 1]! <= key) continue;
    if (moves > maxMoves) return false;
    let at = i;
    do keys[at] = keys[--at]!;
    while (at > from && keys[at - 1]! > key);
    keys[at] = key;
    moves += i - at;
    if (payload === undefined) continue;
    const carried = payload[i]!;
    for (let j = i; j > at; j--) payload[j] = payload[j - 1]!;
    payload[at] = carried;
  }
  return true;
}

/** For infinities, NaN and keys of wildly different magnitudes. `source` is a copy of `target` at `from`. */
function sortByComparing(source: Columns, target: Columns, from: number): void {
  const { keys, payload } = source;
  // The built-in sort would move -0 ahead of an earlier 0.
  if (payload === undefined && !keys.some((key) => Object.is(key, -0))) {
    target.keys.subarray(from, from + keys.length).sort();
    return;
  }
  const order = mergeSortOrder(keys, compareNumbers);
  for (let i = 0; i < order.length; i++) {
    target.keys[from + i] = keys[order[i]!]!;
    if (payload !== undefined) target.payload![from + i] = payload[order[i]!]!;
  }
}
