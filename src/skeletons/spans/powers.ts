import { balanced } from "./flat";
import { floorPowerOfTwo, type Span, sizeOf } from "./span";

/** As many points as the greatest power of two within the input's size, spread anew by `on`. */
export function nearestPowerOfTwo(on: Span = balanced()): Span<"array"> {
  return (context) => {
    const shape = [floorPowerOfTwo(sizeOf(context.shape))];
    const points = on({ ...context, shape });
    return { shape, owner: (index) => points.owner(index) };
  };
}

/**
 * The same number of points, each where `on` has the inputs that it stands for. With `extra` inputs too many,
 * point `i` stands for inputs `2i` and `2i + 1` while `i < extra`, and for input `i + extra` after that.
 */
export function reduceToPowerOfTwo(on: Span = balanced()): Span<"array"> {
  return (context) => {
    const size = sizeOf(context.shape);
    const extra = size - floorPowerOfTwo(size);
    const inputs = on(context);
    return { shape: [size - extra], owner: (index) => inputs.owner(index + Math.min(index, extra)) };
  };
}

/** Only the last point of `nearestPowerOfTwo`, where a right-aligned tree over it has its root. */
export function onlyNearestPowerOfTwo(on: Span = balanced()): Span<"array"> {
  return (context) => {
    const points = nearestPowerOfTwo(on)(context);
    return { ...points, includes: (index) => index === points.shape[0]! - 1 };
  };
}
