import { checkChoice } from "../../../actors/base/checks";
import { restrict } from "../core/spread";
import { balanced } from "./flat";
import { type Span, sizeOf, treeHeight } from "./span";

const ALIGNMENTS = ["left-aligned", "right-aligned", "left-skewed"] as const;

/** A parent lies on its left child, on its right child, or packed to the left with the other parents. */
export type Alignment = (typeof ALIGNMENTS)[number];

/**
 * One level of a binary tree, from the leaves up; repeat it `ceil(log2(size))` times. With `d = 2^level`, point `i` joins
 * itself and `i + d` (left-aligned), `i - d` and itself (right-aligned), or `2i` and `2i + 1` if that exists (left-skewed).
 */
export function tree(alignment: "left-skewed", on?: Span): Span<"array">;
/** One level of a binary tree, from the leaves up, aligned to the left or right end. Repeat it once for each level. */
export function tree(alignment: Alignment, on?: Span): Span<"same">;
export function tree(alignment: Alignment, on: Span = balanced()): Span {
  checkChoice("tree: alignment", alignment, ALIGNMENTS);
  return (context) => {
    const size = sizeOf(context.shape);
    if (alignment === "left-skewed") return on({ ...context, shape: [Math.ceil(size / 2)] });
    const distance = 2 ** context.level;
    return restrict(on(context), (index) => {
      const fromRoot = alignment === "left-aligned" ? index : size - 1 - index;
      return fromRoot % (2 * distance) === 0 && fromRoot + distance < size;
    });
  };
}

/**
 * One level of a binary tree, from the root down to the problem's `size` points; repeat it `ceil(log2(size))` times.
 * With `d = 2^(levels - 1 - level)`, the points are every d-th from the left or the right end, or `ceil(size / d)` packed ones.
 */
export function reverseTree(alignment: "left-skewed", on?: Span): Span<"array">;
/** One level of a binary tree, from the root down, aligned to the left or right end. Repeat it once for each level. */
export function reverseTree(alignment: Alignment, on?: Span): Span<"problem">;
export function reverseTree(alignment: Alignment, on: Span = balanced()): Span {
  checkChoice("reverseTree: alignment", alignment, ALIGNMENTS);
  return (context) => {
    const size = sizeOf(context.problem);
    const distance = 2 ** Math.max(0, treeHeight(size) - 1 - context.level);
    if (alignment === "left-skewed") return on({ ...context, shape: [Math.ceil(size / distance)] });
    const points = on({ ...context, shape: context.problem });
    return restrict(points, (index) => (alignment === "left-aligned" ? index : size - 1 - index) % distance === 0);
  };
}

/** The distance between the two points that a binomial tree joins at some level. */
export function binomialDistance(phase: "up" | "down", size: number, level: number): number {
  return 2 ** (phase === "up" ? level : treeHeight(size) - 2 - level);
}

/**
 * One level of a binomial tree, in which point `i` joins `i - d` and itself. Going up, repeat it `levels = ceil(log2(size))`
 * times with `d = 2^level`; going down, `levels - 1` times with `d = 2^(levels - 2 - level)`. Both in turn make a scan.
 */
export function binomialTree(phase: "up" | "down", on: Span = balanced()): Span<"same"> {
  checkChoice("binomialTree: phase", phase, ["up", "down"]);
  return (context) => {
    const distance = binomialDistance(phase, sizeOf(context.shape), context.level);
    const remainder = phase === "up" ? 0 : distance;
    return restrict(on(context), (index) => index >= distance && (index + 1) % (2 * distance) === remainder);
  };
}
