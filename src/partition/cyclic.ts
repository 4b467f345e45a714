import { checkInteger } from "../../actors/base/checks";
import { BlockDomain, type Domain } from "./domain";
import { type Extent, Partition1D, rangeOf } from "./partition";

function dealBlocks(call: string, whole: Domain, parts: number, blockSize: number): Partition1D {
  const stride = checkInteger(`${call}: parts`, parts, 1) * checkInteger(`${call}: blockSize`, blockSize, 1);
  const { start, size: length } = whole;
  const rounds = Math.floor(length / stride);
  return new Partition1D({
    size: parts,
    whole,
    blockSize,
    domain(part) {
      const inLastRound = Math.min(blockSize, Math.max(0, length - rounds * stride - part * blockSize));
      const first = start + Math.min(length, part * blockSize);
      return new BlockDomain(first, rounds * blockSize + inLastRound, blockSize, stride);
    },
    find: (index) => Math.floor((index - start) / blockSize) % parts,
  });
}

/** Deals blocks of `blockSize` indices to the parts in turn. The last block may be short. */
export function blockCyclic(extent: Extent, parts: number, blockSize: number): Partition1D {
  return dealBlocks("blockCyclic", rangeOf("blockCyclic", extent), parts, blockSize);
}

/** Deals single indices to the parts in turn. */
export function cyclic(extent: Extent, parts: number): Partition1D {
  return dealBlocks("cyclic", rangeOf("cyclic", extent), parts, 1);
}

/** One part per block of `blockSize` indices. The last may be short. */
export function blocked(extent: Extent, blockSize: number): Partition1D {
  const whole = rangeOf("blocked", extent);
  const blocks = Math.ceil(whole.size / checkInteger("blocked: blockSize", blockSize, 1));
  return dealBlocks("blocked", whole, Math.max(1, blocks), blockSize);
}
