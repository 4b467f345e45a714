import { checkInteger } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import { BlockDomain, type Domain } from "./domain";
import { type Extent, Partition1D, rangeOf } from "./partition";
import { lastAtMost } from "./runs";

/** Deals whole blocks as evenly as possible, the larger shares first. What is left over joins the last part. */
function evenBlocks(call: string, whole: Domain, parts: number, blockSize: number): Partition1D {
  checkInteger(`${call}: parts`, parts, 1);
  const { start, size: length } = whole;
  const blocks = Math.floor(length / checkInteger(`${call}: blockSize`, blockSize, 1));
  const share = Math.floor(blocks / parts);
  const larger = blocks % parts;
  const inLarger = larger * (share + 1);
  const offset = (part: number) => (part === parts ? length : (part * share + Math.min(part, larger)) * blockSize);
  return new Partition1D({
    size: parts,
    whole,
    domain: (part) => new BlockDomain(start + offset(part), offset(part + 1) - offset(part)),
    find(index) {
      const block = Math.floor((index - start) / blockSize);
      if (block >= blocks) return parts - 1;
      return block < inLarger ? Math.floor(block / (share + 1)) : larger + Math.floor((block - inLarger) / share);
    },
  });
}

/** `parts` ranges whose sizes differ by at most one, the larger first. */
export function balanced(extent: Extent, parts: number): Partition1D {
  return evenBlocks("balanced", rangeOf("balanced", extent), parts, 1);
}

/** `parts` ranges of whole blocks, whose sizes differ by at most one block. `blockSize` must divide the length. */
export function segments(extent: Extent, parts: number, blockSize: number): Partition1D {
  const whole = rangeOf("segments", extent);
  const partition = evenBlocks("segments", whole, parts, blockSize);
  if (whole.size % blockSize === 0) return partition;
  throw new ArgumentError(
    `segments: the block size ${blockSize} does not divide the length ${whole.size}; almostBlocked allows a remainder`,
  );
}

/** Like `segments`, for any length: the indices after the last whole block join the last part. */
export function almostBlocked(extent: Extent, parts: number, blockSize: number): Partition1D {
  return evenBlocks("almostBlocked", rangeOf("almostBlocked", extent), parts, blockSize);
}

/** Consecutive ranges of the given sizes. */
export function ofSizes(sizes: readonly number[], start = 0): Partition1D {
  const starts: number[] = [];
  let end = start;
  for (const size of sizes) {
    starts.push(end);
    end += size;
  }
  const bound = (part: number) => starts[part] ?? end;
  return new Partition1D({
    size: starts.length,
    whole: new BlockDomain(start, end - start),
    domain: (part) => new BlockDomain(bound(part), bound(part + 1) - bound(part)),
    find: (index) => lastAtMost(starts, index),
  });
}
