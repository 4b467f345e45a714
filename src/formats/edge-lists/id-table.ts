import { allocate } from "../../kernels/allocate";

/** Also as NumPy, R and spreadsheets write whole numbers: `7.0`, `7.000e+00`, `1e+05`. */
const INTEGER = /^[+-]?(?:\d+(?:\.0*)?|\d\.\d+[eE]\+\d+|\de\+\d\d)$/;

/** An id counts as small below this many times the number of ids met. */
const SMALL_IDS_PER_CODE = 8;
const MOST_SMALL_IDS = 2 ** 28;

/** Gives each distinct id that a location meets a code: 0, 1, 2 and so on. */
export class IdTable {
  private size = 0;
  /** By code. NaN marks a name. */
  private integers = new Float64Array(256);
  /** Code + 1 by id, for small ids, which most files have. */
  private small = new Int32Array(0);
  /** An open-addressed table of code + 1 for the others, at most half full: a Map would take several times the memory. */
  private slots = new Int32Array(512);
  private readonly names = new Map<string, number>();

  codeOfInteger(id: number): number {
    const isSmall = id >= 0 && id < this.small.length;
    const entries = isSmall ? this.small : this.slots;
    const at = isSmall ? id | 0 : slotOf(id, entries, this.integers);
    if (entries[at] !== 0) return entries[at]! - 1;
    entries[at] = this.size + 1;
    return this.append(id);
  }

  /** Sets the first `length` of `codes`. */
  codesOfIntegers(ids: Float64Array, length: number, codes: Int32Array): void {
    firstTry(ids, length, this.small, this.slots, this.integers, codes);
    for (let i = 0; i < length; i++) if (codes[i]! < 0) codes[i] = this.codeOfInteger(ids[i]!);
  }

  codeOfName(id: string): number {
    let code = this.names.get(id);
    if (code === undefined) {
      code = this.append(Number.NaN);
      this.names.set(id, code);
    }
    return code;
  }

  get someName(): string | undefined {
    return this.names.keys().next().value;
  }

  get someInteger(): number | undefined {
    return this.integers.subarray(0, this.size).find((id) => !Number.isNaN(id));
  }

  /** The id of each code, if every name spells an integer. Two codes may give the same one, as `7` and `007` do. */
  asNumbers(): Float64Array {
    const ids = this.integers.slice(0, this.size);
    for (const [name, code] of this.names) ids[code] = Number(name) + 0;
    return ids;
  }

  asStrings(): string[] {
    const ids = Array.from(this.integers.subarray(0, this.size), String);
    for (const [name, code] of this.names) ids[code] = name;
    return ids;
  }

  private append(id: number): number {
    this.integers[this.size++] = id;
    if (this.size === this.integers.length) this.grow();
    return this.size - 1;
  }

  private grow(): void {
    const known = this.integers;
    this.integers = allocate(Float64Array, 2 * this.size);
    this.integers.set(known);
    this.small = allocate(Int32Array, Math.min(SMALL_IDS_PER_CODE * this.size, MOST_SMALL_IDS));
    this.slots = allocate(Int32Array, 4 * this.size);
    enterAll(known, this.small, this.slots);
  }
}

/** The slot that has `id`, or else the empty one that it belongs in. */
function slotOf(id: number, slots: Int32Array, integers: Float64Array): number {
  let slot = firstSlot(id, slots.length);
  while (slots[slot] !== 0 && integers[slots[slot]! - 1] !== id) slot = (slot + 1) & (slots.length - 1);
  return slot;
}

function enterAll(integers: Float64Array, small: Int32Array, slots: Int32Array): void {
  for (let code = 0; code < integers.length; code++) {
    const id = integers[code]!;
    if (id >= 0 && id < small.length) small[id | 0] = code + 1;
    else if (!Number.isNaN(id)) slots[slotOf(id, slots, integers)] = code + 1;
  }
}

/** Gives -1 to an id that is not in the first place that it could be. A loop this short overlaps its cache misses. */
function firstTry(
  ids: Float64Array,
  length: number,
  small: Int32Array,
  slots: Int32Array,
  integers: Float64Array,
  codes: Int32Array,
): void {
  for (let i = 0; i < length; i++) {
    const id = ids[i]!;
    if (id >= 0 && id < small.length) codes[i] = small[id | 0]! - 1;
    else {
      const code = slots[firstSlot(id, slots.length)]! - 1;
      codes[i] = code >= 0 && integers[code] === id ? code : -1;
    }
  }
}

export function spellsInteger(text: string): boolean {
  return INTEGER.test(text) && Number.isSafeInteger(Number(text));
}

function firstSlot(id: number, slotCount: number): number {
  const folded = id ^ Math.imul((id / 2 ** 32) | 0, 0x85ebca6b);
  return Math.imul(folded ^ (folded >>> 16), 0x9e3779b1) >>> (Math.clz32(slotCount) + 1);
}
