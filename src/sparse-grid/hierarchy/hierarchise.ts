import { CENTRE, indexOf, LEFT, levelOf } from "./basis";
import { MISSING, type PointSet } from "./point-set";

/** Turns the values at the points into surpluses, in place, by one sweep along each axis. */
export function hierarchise(set: PointSet, values: Float64Array): void {
  const { basis, dimensions, nodes, links } = set;

  /** `left` and `right` are what the coarser levels give at the ends of the point's support. */
  function descend(point: number, axis: number, left: number, right: number): void {
    if (point === MISSING) return;
    const at = point * dimensions + axis;
    const value = values[point]!;
    values[point] = value - (left + right) / 2;
    if (basis === "modified") {
      const node = nodes[at]!;
      if (node === CENTRE) left = right = value;
      else if (indexOf(node) === 1) left = 2 * value - right;
      else if (indexOf(node) === 2 ** levelOf(node) - 1) right = 2 * value - left;
    }
    descend(links[2 * at]!, axis, left, value);
    descend(links[2 * at + 1]!, axis, value, right);
  }

  for (let axis = 0; axis < dimensions; axis++) {
    for (let point = 0; point < set.size; point++) {
      const at = point * dimensions + axis;
      if (nodes[at] === LEFT) descend(links[2 * at]!, axis, values[point]!, values[links[2 * at + 1]!]!);
      else if (nodes[at] === CENTRE && basis !== "boundary") descend(point, axis, 0, 0);
    }
  }
}
