import { ArgumentError } from "../../../actors/base/errors";
import { balanced as balancedPartition } from "../../partition/contiguous";
import { gridShape } from "../../partition/grid";
import { StandardPoints } from "../core/spread";
import { checkShape, type Shape, type Span } from "./span";

/** The input's points in equal stretches, of whole rows for a matrix. Containers lie like this by default. */
export function balanced(): Span<"same"> {
  return ({ shape, locations }) => new StandardPoints(shape, locations);
}

/** The input's points in one block per location: equal-sized stretches of an array, near-square tiles of a matrix. */
export function blocked(): Span<"same"> {
  return ({ shape, locations }) => {
    const [length = 1, cols] = shape;
    if (cols === undefined) return { shape, owner: (index) => Math.floor(index / Math.ceil(length / locations)) };
    const [gridRows, gridCols] = gridShape(locations);
    const byRow = balancedPartition(length, gridRows);
    const byCol = balancedPartition(cols, gridCols);
    return { shape, owner: (index) => byRow.find(Math.floor(index / cols)) * gridCols + byCol.find(index % cols) };
  };
}

/** For a flattened nested view whose elements have the shape `inner`: the outer level is blocked, and none is split. */
export function nestedBlocked(inner: Shape): Span<"same"> {
  checkShape("nestedBlocked: inner", inner);
  return (context) => {
    const { shape } = context;
    const outer = shape.map((extent, axis) => extent / inner[axis]!);
    if (inner.length !== shape.length || !outer.every(Number.isInteger)) {
      throw new ArgumentError(`nestedBlocked: elements of shape [${inner}] do not tile the shape [${shape}]`);
    }
    const tiles = blocked()({ ...context, shape: outer });
    const width = shape.at(-1) ?? 1;
    function owner(index: number): number {
      const tileRow = shape.length === 2 ? Math.floor(index / width / inner[0]!) : 0;
      return tiles.owner(tileRow * (outer.at(-1) ?? 1) + Math.floor((index % width) / (inner.at(-1) ?? 1)));
    }
    return { shape, owner };
  };
}

/** One point on each location, whatever the input. */
export function perLocation(): Span<"array"> {
  return ({ locations }) => new StandardPoints([locations], locations);
}

/** A single point, on rank 0. Its result is a value, not a container. */
export function onlyOnce(): Span<"value"> {
  return ({ locations }) => new StandardPoints([], locations);
}
