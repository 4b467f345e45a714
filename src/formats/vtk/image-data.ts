import { show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import type { TypedArray } from "../../../actors/base/typed-array";

export interface ImageDataOptions {
  /** For .vti: what a viewer calls the field. Default "values". */
  readonly name?: string;
  /** For .vti: the distance between points, for all axes or for each in the container's order. Default 1. */
  readonly spacing?: number | readonly number[];
  /** For .vti: the position of the first point, in the same way. Default 0. */
  readonly origin?: number | readonly number[];
}

export const IMAGE_DATA_OPTIONS = ["name", "spacing", "origin"];

/** VTK counts points along an axis in 32-bit integers. */
const MAX_LENGTH = 2 ** 31 - 1;

/** VTK's x is the axis that varies fastest, which is our last, and it always has three. */
const asXyz = (values: readonly number[], missing: number) => [...values.toReversed(), missing, missing].slice(0, 3);

function coordinates(option: string, given: unknown, axes: number, missing: number): number[] {
  const values = Array.isArray(given) ? Array.from(given) : new Array(axes).fill(given ?? missing);
  if (values.length === axes && values.every(Number.isFinite)) return asXyz(values, missing);
  throw new ArgumentError(`write: ${option} must be a finite number, or a list of ${axes}; got ${show(given)}`);
}

function attributeOf(name: unknown): string {
  // XML has no way to write most control characters.
  if (typeof name === "string" && /^\P{C}+$/u.test(name))
    return name.replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
  throw new ArgumentError(`write: name must be some text without control characters; got ${show(name)}`);
}

const vtkTypeOf = (numbers: TypedArray) =>
  numbers[Symbol.toStringTag].replace(/^Big|Clamped|Array$/g, "").replace("Uint", "UInt");

/**
 * Checks the options, and returns what makes the bytes before and after the elements in a file of VTK's XML image data.
 * The elements are point data, raw and little-endian. A fourth axis holds the components of each point.
 */
export function imageDataFrame(shape: readonly number[], options: ImageDataOptions) {
  if (shape.length > 4 || shape.some((length) => length === 0 || length > MAX_LENGTH)) {
    throw new ArgumentError(
      `write: .vti takes up to three axes, and a fourth for components, each of length 1 to ${MAX_LENGTH}; ` +
        `the shape is [${shape.join(", ")}], so write .npy`,
    );
  }
  const space = shape.slice(0, 3);
  const components = shape[3] ?? 1;
  const extent = asXyz(space, 1)
    .map((length) => `0 ${length - 1}`)
    .join(" ");
  const origin = coordinates("origin", options.origin, space.length, 0).join(" ");
  const spacing = coordinates("spacing", options.spacing, space.length, 1).join(" ");
  const name = attributeOf(options.name ?? "values");
  return (numbers: TypedArray) => {
    const text = `<?xml version="1.0"?>
<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">
  <ImageData WholeExtent="${extent}" Origin="${origin}" Spacing="${spacing}">
    <Piece Extent="${extent}">
      <PointData ${components === 3 ? "Vectors" : "Scalars"}="${name}">
        <DataArray type="${vtkTypeOf(numbers)}" Name="${name}" NumberOfComponents="${components}" format="appended" offset="0"/>
      </PointData>
    </Piece>
  </ImageData>
  <AppendedData encoding="raw">
   _`;
    const byteCount = Buffer.alloc(8);
    byteCount.writeBigUInt64LE(
      shape.reduce((bytes, length) => bytes * BigInt(length), BigInt(numbers.BYTES_PER_ELEMENT)),
    );
    return {
      header: Buffer.concat([Buffer.from(text), byteCount]),
      footer: Buffer.from("\n  </AppendedData>\n</VTKFile>\n"),
    };
  };
}
