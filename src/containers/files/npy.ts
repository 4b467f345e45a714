import { show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { bytesOf, isTypedArray, type TypedArray } from "../../../actors/base/typed-array";
import type { Gang } from "../../../actors/gang/gang";
import type { Team } from "../../../actors/team/team";
import type { StoredFile } from "../../formats/byte-source";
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
export function inStretches(layout: Layout): Layout {
  const oneRow = layout.rows.length === 1 && isContiguous(layout.cols);
  return oneRow || (layout.cols.size === 1 && isContiguous(layout.rows)) ? layout : layout.inRankOrder();
}

/** For a layout in stretches. */
export const firstElement = (layout: Layout) => layout.localRows.start * layout.cols.length + layout.localCols.start;

/** Collective. Each location reads one stretch. Elements move only if the distribution is not made of stretches. */
export async function readNpy(
  team: Team,
  file: StoredFile,
  layoutOf: (shape: readonly number[]) => Layout,
  type: ElementType,
): Promise<Block<Numeric>> {
  const { path } = file;
  const header = { ...(await team.decide(() => readNpyHeader(file))), ...file };
  const layout = layoutOf(header.shape);
  // The shape of a plain file has been checked against its size.
  if (header.packing) checkRoom(team.parent, path, layout, kindOf(header).BYTES_PER_ELEMENT);
  const isReversed = header.fortranOrder && layout.dimensions > 1;
  const wanted = isReversed ? layout.transposed() : layout;
  const stored = inStretches(wanted);
  checkCapacity(kindOf(header) as ElementType, stored.localSize);
  const values = convert(path, readElements(header, firstElement(stored), stored.localSize) as Elements<Numeric>, type);
  const block = await alignTo(team.gang, { layout: stored, values }, wanted);
  if (!isReversed) return block;
  return { layout, values: transposeElements(block.values, ...wanted.localAxes.map(({ size }) => size)) };
}

/** The elements in a typed array, for a format that holds only numbers. */
export function numbersOf(values: Elements<unknown>, format: string): TypedArray {
  if (isTypedArray(values)) return values;
  const misfit = (values as unknown[]).findIndex((value) => typeof value !== "number");
  if (misfit < 0) return Float64Array.from(values as number[]);
  throw new ArgumentError(`write: a ${format} file holds numbers, but an element is ${show(values[misfit])}`);
}

/** The bytes that a format puts around elements of this kind. */
type Frame = (numbers: TypedArray) => { readonly header: Uint8Array; readonly footer?: Uint8Array };

/** Collective. Each location writes one stretch of the elements, little-endian and row-major. */
export async function writeFramed(team: Gang, path: string, source: Block<unknown>, format: string, frame: Frame) {
  const packed = packingOfName(path) !== undefined;
  const stored = packed || source.layout.replicated ? source.layout.inRankOrder() : inStretches(source.layout);
  const { values } = await alignTo(team, source, stored);
  await writeTogether(team, path, (file) => {
    const numbers = numbersOf(values, format);
    const { header, footer } = frame(numbers);
    const place = (element: number, bytes: Uint8Array) =>
      packed ? file.write(bytes) : file.writeAt(header.length + element * numbers.BYTES_PER_ELEMENT, bytes);
    if (team.rank === 0) file.write(header);
    place(firstElement(stored), bytesOf(numbers));
    if (footer !== undefined && team.rank === team.size - 1) place(stored.size, footer);
  });
}

/** Collective. */
export function writeNpy(team: Gang, path: string, source: Block<unknown>): Promise<void> {
  return writeFramed(team, path, source, ".npy", (numbers) => ({
    header: formatNpyHeader(typeOf(numbers) as TypedArrayKind, source.layout.lengths),
  }));
}
