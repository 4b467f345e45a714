/**
 * The one-dimensional bases. A function of level l and index i peaks at i / 2^l.
 *
 * It is stored as one integer, its node: 1 is the centre, and node n has the children 2n and 2n + 1.
 * The two boundary functions of level 0 are LEFT and RIGHT.
 */

/** `"hat"` vanishes on the boundary, `"boundary"` adds points there, and `"modified"` extrapolates towards it. */
export type Basis = "hat" | "boundary" | "modified";

export const BASES: readonly Basis[] = ["hat", "boundary", "modified"];

export const RIGHT = -1;
export const LEFT = 0;
export const CENTRE = 1;

/** Nodes are 32-bit integers. */
export const MAX_LEVEL = 30;

export const levelOf = (node: number): number => (node < CENTRE ? 0 : 32 - Math.clz32(node));

export function indexOf(node: number): number {
  if (node < CENTRE) return node === LEFT ? 0 : 1;
  return 2 * node + 1 - (1 << levelOf(node));
}

export const coordinateOf = (node: number): number => indexOf(node) / (1 << levelOf(node));

/** Side 0 is the left child and side 1 the right. A boundary node has one child, the centre, on side 0. */
export const childOf = (node: number, side: number): number => (node < CENTRE ? CENTRE : 2 * node + side);

export function basisValue(basis: Basis, level: number, index: number, x: number): number {
  const cells = 1 << level;
  const offset = cells * x - index;
  if (basis === "modified") {
    if (level === 1) return 1;
    if (index === 1) return Math.max(0, 1 - offset);
    if (index === cells - 1) return Math.max(0, 1 + offset);
  }
  // Not 1 - |offset|, which rounds to zero for a tiny x.
  return Math.max(0, Math.min(cells * x - (index - 1), index + 1 - cells * x));
}

/** The integral over [0, 1]. */
export function basisIntegral(basis: Basis, node: number): number {
  if (node < CENTRE) return 0.5;
  const cells = 1 << levelOf(node);
  const index = indexOf(node);
  const reachesBoundary = basis === "modified" && (index === 1 || index === cells - 1);
  return (reachesBoundary ? 2 : 1) / cells;
}
