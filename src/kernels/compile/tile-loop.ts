import type { NumberArray } from "../../../actors/base/typed-array";
import type { Elements } from "../elements";
import { axesOf, counting, describeRuns, forEachTile, type Indices } from "../tiles";
import type { LoopParameter } from "./native-loop";
import { type NumberType, numberTypeOf } from "./number-types";
import type { Parameter } from "./program";

/** The pieces of a C loop over one tile of some arrays. `k` is a row's position in them, and `c` a column of the tile. */
export interface TileText {
  readonly key: string;
  /** What the kernel gets. */
  readonly kinds: readonly Parameter[];
  readonly parameters: Record<string, LoopParameter>;
  /** The call of `f0` for a column. */
  call(column: string): string;
}

/** A block is one call. Past 31 bits the engine would keep every tile's sizes as doubles, and slow the plain loops fivefold. */
const TILE_ELEMENTS = 2 ** 30;

export const integers = (...names: string[]) => Object.fromEntries(names.map((name) => [name, "integer" as const]));

export const forEachRow = (body: string) => `for (int64_t r = 0, k = offset; r < rows; r++, k += width) {\n${body}\n}`;

function write(key: string, types: NumberType[], axes: ReturnType<typeof describeRuns>[], arity: number): TileText {
  const outer = axes.slice(2).map((_, axis) => `outer${axis}`);
  const leading = [...outer, ...(axes.length > 1 ? ["row + r * rowStep"] : [])];
  const step = axes.at(-1)!.consecutive ? "1" : "colStep";
  const kinds: Parameter[] = [
    ...types.map((type) => ({ kind: "number", type }) as const),
    ...axes.map(({ wide }) => ({ kind: "index", wide }) as const),
  ];
  return {
    key,
    kinds: kinds.slice(0, arity),
    parameters: {
      ...Object.fromEntries(types.map((type, n) => [`source${n}`, type])),
      ...integers(...outer, "offset", "width", "rows", "row", "rowStep", "cols", "col", "colStep"),
    },
    call: (column) => {
      const elements = types.map((_, n) => `source${n}[k + ${column}]`);
      return `f0(${[...elements, ...leading, `col + (${column}) * ${step}`].slice(0, arity)})`;
    },
  };
}

// A memo of a pure function.
const texts = new Map<string, TileText>();

/** A loop over `sources` for a kernel of `arity` parameters; undefined unless they all hold numbers. */
export function tileLoop(sources: readonly Elements<unknown>[], arity: number, given: Indices) {
  const types = sources.map(numberTypeOf);
  if (!types.every((type) => type !== undefined)) return undefined;
  const indices = arity <= sources.length && sources.length > 0 ? counting(sources[0]!.length) : given;
  const axes = axesOf(indices).map(describeRuns);
  let key = `${arity} ${types}`;
  for (const { wide, consecutive } of axes) key += ` ${2 * Number(wide) + Number(consecutive)}`;
  return {
    text: texts.getOrInsertComputed(key, () => write(key, types, axes, arity)),
    /** Calls `visit` with the values of `text.parameters` for each tile. */
    forEach(inOrder: boolean, visit: (args: (number | NumberArray)[]) => void): void {
      forEachTile(indices, TILE_ELEMENTS, inOrder, ({ outer, offset, width, rows, row, rowStep, cols, col, colStep }) =>
        visit([...(sources as NumberArray[]), ...outer, offset, width, rows, row, rowStep, cols, col, colStep]),
      );
    },
  };
}
