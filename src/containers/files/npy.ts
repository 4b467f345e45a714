import { show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { bytesOf, isTypedArray, type TypedArray } from "../../../actors/base/typed-array";
import type { Gang } from "../../../actors/gang/gang";
import type { Team } from "../../../actors/team/team";
import type { StoredFile } from "../../formats/byte-source";
import { FormatError } from "../../formats/errors";
import { readElements } from "../../formats/npy/elements";
import { formatNpyHeader, kindOf, readNpyHeader, type TypedArrayKind } from "../../formats/npy/header";
import { writeTogether } from "../../formats/output/shared-file";
import { packingOfName } from "../../formats/sources/packing";
import { checkCapacity, type Elements, type ElementType, typeOf } from "../../kernels/elements";
import { transposeElements } from "../../kernels/rectangles";
import { isContiguous, type Layout } from "../core/layout";
import type { Block } from "../core/store";
import { alignTo } from "../core/transfer";
import { checkRoom, convert, type Numeric } from "./convert";

/** `layout` if each location's elements are one stretch of the file, and else one that makes them so. */
function inStretches(layout: Layout): Layout {
  const oneRow = layout.rows.length === 1 && isContiguous(layout.cols);
  return oneRow || (layout.cols.size === 1 && isContiguous(layout.rows)) ? layout : layout.inRankOrder();
}

const firstElement = (layout: Layout) => layout.localRows.start * layout.cols.length + layout.localCols.start;

/** Collective. Each location reads one stretch. Elements move only if the distribution is not made of stretches. */
export async function readNpy(
  team: Team,
  file: StoredFile,
  layoutOf: (rows: number, cols: number) => Layout,
  type: ElementType,
): Promise<Block<Numeric>> {
  const { path } = file;
  const header = { ...(await team.decide(() => readNpyHeader(file))), ...file };
  const [rows = 1, cols = 1, ...more] = header.shape;
  if (more.length > 0) {
    const reason = `its shape (${header.shape.join(", ")}) has more than two dimensions; reshape it first`;
    throw new FormatError(path, undefined, reason);
  }
  const layout = layoutOf(rows, cols);
  // The shape of a plain file has been checked against its size.
  if (header.packing) checkRoom(team.parent, path, layout, kindOf(header).BYTES_PER_ELEMENT);
  const wanted = header.fortranOrder ? layout.transposed() : layout;
  const stored = inStretches(wanted);
  checkCapacity(kindOf(header) as ElementType, stored.localSize);
  const values = convert(path, readElements(header, firstElement(stored), stored.localSize) as Elements<Numeric>, type);
  const block = await alignTo(team.gang, { layout: stored, values }, wanted);
  if (!header.fortranOrder) return block;
  return { layout, values: transposeElements(block.values, wanted.localRows.size, wanted.localCols.size) };
}

/** The elements in a typed array, for a format that holds only numbers. */
export function numbersOf(values: Elements<unknown>, format: string): TypedArray {
  if (isTypedArray(values)) return values;
  const misfit = (values as unknown[]).findIndex((value) => typeof value !== "number");
  if (misfit < 0) return Float64Array.from(values as number[]);
  throw new ArgumentError(`write: a ${format} file holds numbers, but an element is ${show(values[misfit])}`);
}

/** Collective. Each location writes one stretch, little-endian and row-major. */
export async function writeNpy(team: Gang, path: string, source: Block<unknown>, shape: number[]): Promise<void> {
  const packed = packingOfName(path) !== undefined;
  const stored = packed || source.layout.replicated ? source.layout.inRankOrder() : inStretches(source.layout);
  const { values } = await alignTo(team, source, stored);
  await writeTogether(team, path, (file) => {
    const numbers = numbersOf(values, ".npy");
    const header = formatNpyHeader(typeOf(numbers) as TypedArrayKind, shape);
    if (team.rank === 0) file.write(header);
    if (packed) file.write(bytesOf(numbers));
    else file.writeAt(header.length + firstElement(stored) * numbers.BYTES_PER_ELEMENT, bytesOf(numbers));
  });
}
