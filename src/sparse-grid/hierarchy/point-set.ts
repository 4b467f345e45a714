import { ArgumentError, LimitError } from "../../../actors/base/errors";
import { type Basis, CENTRE, childOf, LEFT, levelOf, MAX_LEVEL, RIGHT } from "./basis";

export const MAX_DIMENSIONS = 512;

/** Points times dimensions. Each costs 12 bytes. */
export const MAX_COORDINATES = 2 ** 25;

export const MISSING = -1;

export function checkPointCount(points: number, dimensions: number): void {
  if (points * dimensions <= MAX_COORDINATES) return;
  const most = Math.floor(MAX_COORDINATES / dimensions);
  throw new LimitError(
    `a sparse grid in ${dimensions} dimensions holds at most ${most} points, and this one needs more; use a lower level`,
  );
}

/**
 * The points of a hierarchical grid, numbered in the order they were added. Every point's ancestors are present,
 * and so is the opposite of every point on the boundary.
 */
export class PointSet {
  readonly dimensions: number;
  readonly basis: Basis;
  size = 0;
  /** Point p's node in dimension k is at `p * dimensions + k`. */
  nodes = new Int32Array(0);
  /**
   * Point p's child in dimension k is at `(p * dimensions + k) * 2 + side`, or MISSING.
   * For a boundary node, side 1 leads to the opposite boundary.
   */
  links = new Int32Array(0);
  /** Open addressing, at most half full. */
  #table = new Int32Array(0);

  constructor(dimensions: number, basis: Basis) {
    this.dimensions = dimensions;
    this.basis = basis;
    this.#reserve(16);
  }

  /** The set that had these `nodes`. An ArgumentError if no set could have. */
  static of(dimensions: number, basis: Basis, nodes: readonly number[]): PointSet {
    const points = new PointSet(dimensions, basis);
    const refuse = () => new ArgumentError("nodes must list each point once, after its ancestors");
    for (let at = 0; at < nodes.length; at += dimensions) {
      const point = Int32Array.from(nodes.slice(at, at + dimensions));
      // Checked first, or one damaged number would bring in millions of ancestors.
      if (point.some((node, k) => node > CENTRE && points.#find(point.with(k, node >> 1)) === MISSING)) throw refuse();
      points.add(point);
    }
    if (points.size * dimensions !== nodes.length || nodes.some((node, at) => node !== points.nodes[at]))
      throw refuse();
    return points;
  }

  /** A view that is valid until the set grows. */
  nodesOf(point: number): Int32Array {
    return this.nodes.subarray(point * this.dimensions, (point + 1) * this.dimensions);
  }

  /** Adds a point after whichever of its ancestors are missing, and returns its number. */
  add(nodes: Int32Array): number {
    if (this.#find(nodes) === MISSING) {
      const ends: number[] = [];
      for (let k = 0; k < nodes.length; k++) if (nodes[k]! < CENTRE) ends.push(k);
      if (ends.length === 0) this.#addOne(nodes);
      else this.#addWithOpposites(nodes.slice(), ends);
    }
    return this.#find(nodes);
  }

  /** Whether the point lacks a child on this side that it could have. */
  lacksChild(point: number, dimension: number, side: number): boolean {
    const at = point * this.dimensions + dimension;
    return this.links[2 * at + side] === MISSING && levelOf(this.nodes[at]!) < MAX_LEVEL;
  }

  addChildren(point: number, dimension: number): void {
    for (let side = 0; side < 2; side++) {
      if (!this.lacksChild(point, dimension, side)) continue;
      const child = this.nodesOf(point).slice();
      child[dimension] = childOf(child[dimension]!, side);
      this.add(child);
    }
  }

  /** Goes back to an earlier size. */
  truncate(size: number): void {
    this.size = size;
    this.links = this.links.map((point, at) => (point < size && at < 2 * size * this.dimensions ? point : MISSING));
    this.#reserve(this.#table.length / 2);
  }

  /** Adds the points that lie on either boundary in each of the dimensions `ends`, and links each to its opposites. */
  #addWithOpposites(nodes: Int32Array, ends: number[]): void {
    const count = 2 ** ends.length;
    checkPointCount(this.size + count, this.dimensions);
    const added = new Int32Array(count);
    for (let corner = 0; corner < count; corner++) {
      for (const [bit, k] of ends.entries()) nodes[k] = (corner >> bit) & 1 ? RIGHT : LEFT;
      added[corner] = this.#addOne(nodes);
    }
    for (const [corner, point] of added.entries()) {
      for (const [bit, k] of ends.entries())
        this.links[(point * nodes.length + k) * 2 + 1] = added[corner ^ (1 << bit)]!;
    }
  }

  /** `nodes` is changed meanwhile, and restored. */
  #addOne(nodes: Int32Array): number {
    const parentLinks: number[] = [];
    for (let k = 0; k < nodes.length; k++) {
      const node = nodes[k]!;
      if (node > CENTRE) {
        nodes[k] = node >> 1;
        parentLinks.push((this.add(nodes) * nodes.length + k) * 2 + (node & 1));
      } else if (node === CENTRE && this.basis === "boundary") {
        for (const end of [LEFT, RIGHT]) {
          nodes[k] = end;
          parentLinks.push((this.add(nodes) * nodes.length + k) * 2);
        }
      }
      nodes[k] = node;
    }
    const point = this.#append(nodes);
    for (const link of parentLinks) this.links[link] = point;
    return point;
  }

  #find(nodes: Int32Array): number {
    return this.#table[this.#slotOf(nodes)]!;
  }

  #append(nodes: Int32Array): number {
    checkPointCount(this.size + 1, this.dimensions);
    if (2 * this.size === this.#table.length) this.#reserve(2 * this.size);
    this.nodes.set(nodes, this.size * this.dimensions);
    this.#table[this.#slotOf(nodes)] = this.size;
    return this.size++;
  }

  #reserve(capacity: number): void {
    const { nodes, links } = this;
    this.nodes = new Int32Array(capacity * this.dimensions);
    this.nodes.set(nodes);
    this.links = new Int32Array(2 * capacity * this.dimensions).fill(MISSING);
    this.links.set(links);
    this.#table = new Int32Array(2 * capacity).fill(MISSING);
    for (let point = 0; point < this.size; point++) this.#table[this.#slotOf(this.nodesOf(point))] = point;
  }

  /** The table slot that holds the point, or the free one where it belongs. */
  #slotOf(wanted: Int32Array): number {
    const { nodes, dimensions } = this;
    const mask = this.#table.length - 1;
    let hash = 0;
    for (let k = 0; k < dimensions; k++) {
      hash = Math.imul(hash + wanted[k]! + 2, 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    for (let slot = hash & mask; ; slot = (slot + 1) & mask) {
      const point = this.#table[slot]!;
      if (point === MISSING) return slot;
      let k = 0;
      while (k < dimensions && nodes[point * dimensions + k] === wanted[k]) k++;
      if (k === dimensions) return slot;
    }
  }
}
