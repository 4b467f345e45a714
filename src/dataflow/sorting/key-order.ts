import {
  type Batch,
  columnOf,
  decoded,
  isNumbers,
  isSlices,
  itemsOf,
  type SliceBlock,
  select,
  selectIntegers,
} from "../../formats/columns";
import { allocateToFill } from "../../kernels/allocate";
import { mergeSortOrder } from "../../kernels/merge-sort";
import { identityOrder } from "../../kernels/slices";
import { NumberSorter } from "../../kernels/sort-numbers";
import { BYTE_ORDER, type Collation, compareSlices, STRING_ORDER, sliceOrder } from "../../kernels/sort-slices";
import { differenceOf } from "../callbacks/difference";
import { packKeys } from "../keys/lanes";
import type { Ordering } from "./ordering";

/** Each field of a tuple takes a sort of its own, so long ones are compared instead. */
const MAX_FIELDS = 6;

export const collationOf = (block: SliceBlock): Collation => (block.kind === "text" ? STRING_ORDER : BYTE_ORDER);

/** The places of `keys` in stable order. Keys in columns are sorted as those, and no value is made of them. */
export function orderOf(keys: Batch, { compare, direction }: Ordering): Int32Array {
  const order = direction === 0 ? orderByDifference(keys, compare) : naturalOrder(packKeys(keys), direction);
  return order ?? mergeSortOrder(itemsOf(keys), compare);
}

function orderByDifference(keys: Batch, compare: Ordering["compare"]): Int32Array | undefined {
  const difference = "columns" in keys ? differenceOf(compare) : undefined;
  const column = difference && columnOf(keys, difference.field);
  if (column === undefined || !isNumbers(column) || column.values.includes(Number.NaN)) return undefined;
  return orderOfNumbers(column.values, difference!.direction);
}

function naturalOrder(keys: Batch, direction: number): Int32Array | undefined {
  if (!("kind" in keys)) return undefined;
  if (isSlices(keys)) return orderOfSlices(keys, direction);
  if (keys.kind !== "columns") {
    const numbers = asNumbers(keys);
    return numbers && orderOfNumbers(numbers, direction);
  }
  const { names, columns } = keys;
  if (columns.length > MAX_FIELDS) return undefined;
  let order: Int32Array | undefined;
  // Stable sorts from the last field to the first leave earlier fields to decide.
  for (const column of (names?.toSorted().map((name) => columns[names.indexOf(name)]!) ?? columns).toReversed()) {
    const step = naturalOrder(packKeys(order ? select(column, order) : decoded(column)), direction);
    if (step === undefined) return undefined;
    order = order ? selectIntegers(order, step) : step;
  }
  return order;
}

/** Numbers that are in the same order as the keys, ties included. */
function asNumbers(keys: Batch): Float64Array | undefined {
  if (!("kind" in keys)) return undefined;
  switch (keys.kind) {
    case "numbers":
    case "dates":
      return keys.values;
    case "booleans":
      return new Float64Array(keys.values);
    case "bigints": {
      const numbers = Float64Array.from(keys.values, Number);
      return numbers.every(Number.isSafeInteger) ? numbers : undefined;
    }
    case "dictionary":
      return (select(placesOf(keys.entries), keys.codes) as { values: Float64Array }).values;
    case "nullable": {
      const numbers = asNumbers(keys.inner);
      if (numbers === undefined || numbers.includes(-Infinity)) return undefined;
      return numbers.map((number, i) => (keys.missing[i] === 1 ? -Infinity : number));
    }
    default:
      return undefined;
  }
}

/** The place of each entry in the order of all. Equal ones share theirs. */
function placesOf(entries: SliceBlock): Batch {
  const order = sliceOrder(entries, STRING_ORDER);
  const values = new Float64Array(order.length);
  for (let i = 1; i < order.length; i++) {
    const isTie = compareSlices(entries, order[i - 1]!, entries, order[i]!, STRING_ORDER) === 0;
    values[order[i]!] = isTie ? values[order[i - 1]!]! : i;
  }
  return { kind: "numbers", length: values.length, values };
}

/** NaNs are set aside first, as one of them would keep the others from being spread over buckets. */
function orderOfNumbers(values: Float64Array, direction: number): Int32Array {
  const keys = allocateToFill(Float64Array, values.length);
  const order = allocateToFill(Int32Array, values.length);
  let missing = 0;
  for (let i = 0; i < values.length; i++) missing += Number(Number.isNaN(values[i]));
  const first = direction > 0 ? 0 : missing;
  for (let i = 0, at = first, aside = direction > 0 ? values.length - missing : 0; i < values.length; i++) {
    if (Number.isNaN(values[i])) order[aside++] = i;
    else {
      keys[at] = direction * values[i]!;
      order[at++] = i;
    }
  }
  new NumberSorter().sort(keys, order, first, first + values.length - missing);
  return order;
}

/** Reversing before and after keeps a descending sort stable. */
function orderOfSlices(keys: SliceBlock, direction: number): Int32Array {
  if (direction > 0) return sliceOrder(keys, collationOf(keys));
  return sliceOrder(select(keys, identityOrder(keys.length).reverse()) as SliceBlock, collationOf(keys))
    .map((index) => keys.length - 1 - index)
    .reverse();
}
