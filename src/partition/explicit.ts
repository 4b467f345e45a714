import { checkInteger, show } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import { ofSizes } from "./contiguous";
import { checkDomain, type Domain, range } from "./domain";
import { Partition1D } from "./partition";
import { lastAtMost } from "./runs";

interface Stretch {
  readonly start: number;
  readonly end: number;
  readonly part: number;
}

function stretchesOf(domains: readonly Domain[]): Stretch[] {
  const stretches: Stretch[] = [];
  domains.forEach((domain, part) => {
    domain.forEachRun((_offset, count, first, step) => {
      if (step === 1) stretches.push({ start: first, end: first + count, part });
      else for (let k = 0; k < count; k++) stretches.push({ start: first + k * step, end: first + k * step + 1, part });
    });
  });
  return stretches.sort((a, b) => a.start - b.start);
}

function ofDomains(domains: readonly Domain[]): Partition1D {
  const stretches = stretchesOf(domains);
  for (let k = 1; k < stretches.length; k++) {
    const before = stretches[k - 1]!;
    const { start, part } = stretches[k]!;
    if (start < before.end) throw new ArgumentError(`explicit: index ${start} is in parts ${before.part} and ${part}`);
    if (start > before.end) throw new ArgumentError(`explicit: index ${before.end} is in no part`);
  }
  const starts = stretches.map((stretch) => stretch.start);
  const parts = stretches.map((stretch) => stretch.part);
  return new Partition1D({
    size: domains.length,
    whole: range(starts[0] ?? 0, stretches.at(-1)?.end ?? 0),
    domain: (part) => domains[part]!,
    find: (index) => parts[lastAtMost(starts, index)]!,
  });
}

/** Lists the parts: as the sizes of consecutive ranges from 0, or as disjoint domains that leave no gap. */
export function explicit(parts: readonly number[] | readonly Domain[]): Partition1D {
  if (!Array.isArray(parts) || parts.length === 0) {
    throw new ArgumentError(`explicit: parts must be an array of at least one size or domain; got ${show(parts)}`);
  }
  if (typeof parts[0] === "number") {
    return ofSizes(Array.from(parts, (size, part) => checkInteger(`explicit: the size of part ${part}`, size, 0)));
  }
  return ofDomains(Array.from(parts, (domain, part) => checkDomain(`explicit: part ${part}`, domain)));
}
