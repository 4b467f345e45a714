import { BlockDomain, Domain, type RunVisitor } from "./domain";

/** A view of some members of another domain, each less `origin`. */
class Window extends Domain {
  readonly size: number;
  readonly inner: Domain;
  /** The position in `inner` of the first member. */
  readonly skipped: number;
  readonly origin: number;

  constructor(inner: Domain, skipped: number, size: number, origin: number) {
    super();
    this.inner = inner;
    this.skipped = skipped;
    this.size = size;
    this.origin = origin;
  }

  countBelow(index: number): number {
    return Math.max(0, Math.min(this.size, this.inner.countBelow(index + this.origin) - this.skipped));
  }

  forEachRun(visit: RunVisitor): void {
    const { inner, skipped, size, origin } = this;
    if (inner instanceof BlockDomain) {
      const { block, stride } = inner;
      let [within, first] = [skipped % block, this.start];
      for (let offset = 0; offset < size; offset += block - within, first += stride - within, within = 0) {
        visit(offset, Math.min(block - within, size - offset), first, 1);
      }
      return;
    }
    inner.forEachRun((offset, count, first, step) => {
      const [start, end] = [Math.max(offset, skipped), Math.min(offset + count, skipped + size)];
      if (start < end) visit(start - skipped, end - start, first + (start - offset) * step - origin, step);
    });
  }

  runEnd(index: number): number {
    return Math.min(this.end, this.inner.runEnd(index + this.origin) - this.origin);
  }

  protected member(position: number): number {
    return this.inner.at(position + this.skipped) - this.origin;
  }
}

/** Whether the domain is blocks at even distances. The runs of a slice of it are then found without visiting the others. */
export const isRegular = (domain: Domain): boolean =>
  (domain instanceof Window ? domain.inner : domain) instanceof BlockDomain;

/** The members at the positions from `start` up to `end`, each less `origin`. It takes constant time and space. */
export function sliceOf(domain: Domain, start: number, end: number, origin = 0): Domain {
  if (start >= end) return new BlockDomain(0, 0);
  if (domain instanceof Window) {
    return sliceOf(domain.inner, domain.skipped + start, domain.skipped + end, domain.origin + origin);
  }
  const [first, size] = [domain.at(start), end - start];
  if (domain.at(end - 1) - first < size) return new BlockDomain(first - origin, size);
  if (domain instanceof BlockDomain && start % domain.block === 0) {
    return new BlockDomain(first - origin, size, domain.block, domain.stride);
  }
  return new Window(domain, start, size, origin);
}

/** The members from `from` up to `to`, each less `origin`. */
export const windowOf = (domain: Domain, from: number, to: number, origin: number): Domain =>
  sliceOf(domain, domain.countBelow(from), domain.countBelow(to), origin);
