import { ArgumentError } from "../../../actors/base/errors";
import { isTypedArray } from "../../../actors/base/typed-array";
import { DNested } from "../../containers/nested/dnested";
import { type Shape, sizeOf } from "./span";

export interface Dimensions {
  /** The shape of the view with all its levels flattened into one. */
  readonly total: Shape;
  /** The shape of each level, outermost first. */
  readonly levels: readonly Shape[];
}

interface Level {
  readonly shape: Shape;
  first(): unknown;
}

function levelOf(view: unknown): Level | undefined {
  if (Array.isArray(view) || isTypedArray(view)) return { shape: [view.length], first: () => view[0] };
  const { rows, cols, length, get } = (view ?? {}) as Record<string, unknown>;
  if (typeof get !== "function") return undefined;
  if (typeof rows === "number" && typeof cols === "number") {
    return { shape: [rows, cols], first: () => get.call(view, 0, 0) };
  }
  return typeof length === "number" ? { shape: [length], first: () => get.call(view, 0) } : undefined;
}

async function shapesOf(view: unknown): Promise<Shape[]> {
  if (view instanceof DNested) {
    const [first = []] = await view.collect((inner, index) => (index === 0 ? shapesOf(inner) : []));
    return [[view.length], ...first];
  }
  const shapes: Shape[] = [];
  const seen = new Set<unknown>();
  let current = view;
  for (let level = levelOf(current); level !== undefined; level = levelOf(current)) {
    if (seen.has(current)) throw new ArgumentError("totalDimensions: the view contains itself");
    seen.add(current);
    shapes.push(level.shape);
    current = sizeOf(level.shape) === 0 ? undefined : await level.first();
  }
  return shapes;
}

/**
 * Collective for a DNested, otherwise one-sided. The dimensions of a nested view: a 2 x 2 view of 3 x 3 views has the
 * total 6 x 6. A view is an array, a container, or anything with `get` and either `length` or `rows` and `cols`.
 * Each level's first element stands for all. Among matrices, an array counts as one row.
 */
export async function totalDimensions(view: unknown): Promise<Dimensions> {
  const levels = await shapesOf(view);
  if (levels.length === 0) throw new ArgumentError("totalDimensions: the argument must be an array or a view");
  const along = (fromEnd: number) => sizeOf(levels.map((shape) => shape.at(fromEnd) ?? 1));
  return { total: levels.some((shape) => shape.length === 2) ? [along(-2), along(-1)] : [along(-1)], levels };
}
