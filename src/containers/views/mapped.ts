import { checkFunction, checkInteger, show } from "../../../actors/base/checks";
import { ArgumentError, LimitError } from "../../../actors/base/errors";
import { remix } from "../../../actors/keys/hash";
import { type BandOptions, band } from "../../partition/band";
import { byFunction } from "../../partition/by-function";
import { Domain, range } from "../../partition/domain";
import type { Pair } from "../../partition/grid";
import type { Extent } from "../../partition/partition";
import { lastAtMost } from "../../partition/runs";
import { checkIndex } from "../core/access";
import { arrayLayout } from "../core/distribution";
import type { Store } from "../core/store";
import { Positions, ViewStore } from "./view-store";

/** Every location visits every index, which takes minutes for this many. */
const MOST_ELEMENTS = 2 ** 32;
/** `get` and `set` call the mapping again, so it is tried twice on this many indices. */
const RECHECKED = 64;

/** Local. The array whose element `k` is the base's at `toBase(k)`. Every location calls `toBase` for every index. */
export function mappedView<T>(call: string, base: Store<T>, length: number, toBase: (index: number) => Pair): Store<T> {
  if (length > MOST_ELEMENTS) {
    throw new LimitError(
      `${call}: ${length} elements exceed the limit of ${MOST_ELEMENTS} for a view that lists them; ` +
        "slice, stride and reverse have no limit",
    );
  }
  const from = base.layout;
  const positions = new Positions();
  let isListing = true;
  let digest = 0;
  const ownerOf = (index: number) => {
    const [row, col] = toBase(index);
    checkIndex(`${call}, at its element ${index}`, from, row, col);
    const owner = from.ownerOf(row, col);
    if (isListing && owner === from.rank) positions.add(from.offsetOf(row, col));
    if (isListing && index < RECHECKED) digest = remix(remix(digest, row), col);
    return from.replicated ? 0 : owner;
  };
  const partition = byFunction(length, base.gang.size, ownerOf);
  isListing = false;
  let again = 0;
  for (let index = 0; index < Math.min(length, RECHECKED); index++) again = toBase(index).reduce(remix, again);
  if (again !== digest) {
    throw new ArgumentError(`${call}: the mapping gave other places when it was called again, but it must be pure`);
  }
  const layout = arrayLayout(base.gang, length, from.replicated ? "replicated" : partition);
  const picked = { rows: Positions.of(1), cols: positions, width: from.localSize };
  return new ViewStore(base, layout, picked, (_row, col) => toBase(col));
}

/** Local. The view of a domain under a user's mapping, which gives an index of an array, or a pair for a matrix. */
export function userView<T>(base: Store<T>, indices: Extent, mapping: (index: number) => number | Pair): Store<T> {
  checkFunction("view: the mapping", mapping);
  const domain = indices instanceof Domain ? indices : range(0, checkInteger("view: length", indices, 0));
  return mappedView("view", base, domain.size, (index) => {
    const mapped = mapping(domain.at(index));
    if (base.layout.dimensions === 1) return [0, mapped as number];
    if (Array.isArray(mapped) && mapped.length === 2) return mapped as Pair;
    throw new ArgumentError(`view: the mapping must give [row, col]; for ${domain.at(index)} it gave ${show(mapped)}`);
  });
}

/** Local. The elements of a band around a matrix's diagonal, row by row. */
export function bandView<T>(base: Store<T>, options?: BandOptions): Store<T> {
  const parts = band(base.layout.rows.length, base.layout.cols.length, options);
  const starts = new Float64Array(parts.size + 1);
  const firstCols = new Float64Array(parts.size);
  for (let row = 0; row < parts.size; row++) {
    const { cols } = parts.domain(row);
    firstCols[row] = cols.start;
    starts[row + 1] = starts[row]! + cols.size;
  }
  return mappedView("band", base, starts[parts.size]!, (index) => {
    const row = lastAtMost(starts, index);
    return [row, firstCols[row]! + index - starts[row]!];
  });
}

/** Local. One row or one column of a matrix. */
export function lineView<T>(base: Store<T>, axis: "row" | "col", at: number): Store<T> {
  const { rows, cols } = base.layout;
  checkInteger(`${axis}: the index`, at, 0, (axis === "row" ? rows : cols).length - 1);
  if (axis === "row") return mappedView(axis, base, cols.length, (col) => [at, col]);
  return mappedView(axis, base, rows.length, (row) => [row, at]);
}
