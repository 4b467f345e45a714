import { checkInteger, show } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";

/** Receives `count` indices `first, first + step, ...`, of which the first is number `offset` of its domain. */
export type RunVisitor = (offset: number, count: number, first: number, step: number) => void;

/** An immutable set of indices in ascending order. */
export abstract class Domain implements Iterable<number> {
  /** The number of indices. */
  abstract readonly size: number;

  /** How many of the indices are less than `index`. */
  abstract countBelow(index: number): number;

  /** Visits the indices in order, as arithmetic progressions. */
  abstract forEachRun(visit: RunVisitor): void;

  /** The end of the stretch of consecutive members that starts at the member `index`. */
  abstract runEnd(index: number): number;

  protected abstract member(position: number): number;

  /** The index at `position`, counted from 0. */
  at(position: number): number {
    if (Number.isInteger(position) && position >= 0 && position < this.size) return this.member(position);
    throw new ArgumentError(`position ${show(position)} is outside a domain of ${this.size} indices`);
  }

  /** The position of `index`, or -1 if it is no member. */
  indexOf(index: number): number {
    const position = this.countBelow(index);
    return position < this.size && this.member(position) === index ? position : -1;
  }

  has(index: number): boolean {
    return this.indexOf(index) >= 0;
  }

  /** The least index, or 0 for an empty domain. */
  get start(): number {
    return this.size === 0 ? 0 : this.member(0);
  }

  /** One past the greatest index, or 0 for an empty domain. */
  get end(): number {
    return this.size === 0 ? 0 : this.member(this.size - 1) + 1;
  }

  /** Whether the indices are consecutive. */
  get isRange(): boolean {
    return this.end - this.start === this.size;
  }

  *[Symbol.iterator](): IterableIterator<number> {
    for (let position = 0; position < this.size; position++) yield this.member(position);
  }
}

/** `size` indices in blocks of `block`, which begin `stride` apart. */
export class BlockDomain extends Domain {
  readonly size: number;
  readonly first: number;
  readonly block: number;
  readonly stride: number;

  constructor(first: number, size: number, block = Math.max(1, size), stride = block) {
    super();
    const consecutive = size <= block || block === stride;
    this.size = size;
    this.first = first;
    this.block = consecutive ? Math.max(1, size) : block;
    this.stride = consecutive ? this.block : stride;
  }

  /** Not 0 for an empty range, so that an empty part still has its offset. */
  override get start(): number {
    return this.first;
  }

  override get end(): number {
    return this.size === 0 ? this.first : super.end;
  }

  countBelow(index: number): number {
    const distance = Math.ceil(index) - this.first;
    if (distance <= 0) return 0;
    if (this.block === this.stride || distance === Infinity) return Math.min(this.size, distance);
    const blocks = Math.floor(distance / this.stride);
    return Math.min(this.size, blocks * this.block + Math.min(this.block, distance - blocks * this.stride));
  }

  forEachRun(visit: RunVisitor): void {
    if (this.block === 1 && this.size > 0) {
      visit(0, this.size, this.first, this.stride);
      return;
    }
    for (let offset = 0, first = this.first; offset < this.size; offset += this.block, first += this.stride) {
      visit(offset, Math.min(this.block, this.size - offset), first, 1);
    }
  }

  runEnd(index: number): number {
    return this.block === 1 ? index + 1 : Math.min(this.end, index - ((index - this.first) % this.stride) + this.block);
  }

  protected member(position: number): number {
    if (position < this.block) return this.first + position;
    const blocks = Math.floor(position / this.block);
    return this.first + blocks * this.stride + (position - blocks * this.block);
  }
}

/** The indices from `start` up to but not including `end`. */
export function range(start: number, end: number): Domain {
  checkInteger("range: start", start, 0);
  return new BlockDomain(start, checkInteger("range: end", end, start) - start);
}

/** How many indices two domains share. */
export function overlap(a: Domain, b: Domain): number {
  if (a.isRange && !b.isRange) return overlap(b, a);
  let shared = 0;
  b.forEachRun((_offset, count, first, step) => {
    if (step === 1) shared += a.countBelow(first + count) - a.countBelow(first);
    else for (let k = 0; k < count; k++) if (a.has(first + k * step)) shared++;
  });
  return shared;
}

export function checkDomain(name: string, value: unknown): Domain {
  if (value instanceof Domain) return value;
  throw new ArgumentError(`${name} must be a domain, such as range(0, 10); got ${show(value)}`);
}
