import { checkFunction, checkInteger, show } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import { blockCyclic } from "./cyclic";
import { BlockDomain } from "./domain";
import { checkListedParts, checkPartition, Partition1D } from "./partition";
import { DomainBuilder } from "./runs";

/** Gives the rank that holds `part`, out of `parts` parts and `locations` ranks. Any pure function will do. */
export type Mapper = (part: number, parts: number, locations: number) => number;

/** Deals parts to the ranks in turn. */
export const cyclicMapper: Mapper = (part, _parts, locations) => part % locations;

/** Gives each rank a stretch of consecutive parts, as evenly as possible. */
export const blockedMapper: Mapper = (part, parts, locations) => {
  const share = Math.floor(parts / locations);
  const larger = parts % locations;
  return part < larger * (share + 1) ? Math.floor(part / (share + 1)) : Math.floor((part - larger) / share);
};

/** Puts part `p` on `ranks[p]`. */
export function explicitMapper(ranks: readonly number[]): Mapper {
  if (!Array.isArray(ranks)) throw new ArgumentError(`explicitMapper: ranks must be an array; got ${show(ranks)}`);
  const listed = [...ranks];
  return (part, parts) => {
    if (parts === listed.length) return listed[part]!;
    throw new ArgumentError(`explicitMapper: ${listed.length} ranks are listed for ${parts} parts`);
  };
}

/** The rank of each part. */
export function ranksOfParts(mapper: Mapper, parts: number, locations: number): number[] {
  checkFunction("mapper", mapper);
  return Array.from({ length: checkListedParts("mapper", parts) }, (_, part) =>
    checkInteger(`the rank that the mapper gives part ${part}`, mapper(part, parts, locations), 0, locations - 1),
  );
}

/** Joins the parts that `mapper` sends to one rank, which leaves exactly one part per location. */
export function mapParts(partition: Partition1D, locations: number, mapper: Mapper = cyclicMapper): Partition1D {
  const { size: parts, whole, blockSize } = checkPartition("mapParts: partition", partition);
  checkListedParts("mapParts", locations);
  if (mapper === cyclicMapper && parts === locations) return partition;
  if (
    mapper === cyclicMapper &&
    blockSize !== undefined &&
    (parts % locations === 0 || parts * blockSize >= whole.size)
  ) {
    return blockCyclic(whole, locations, blockSize);
  }
  const ranks = ranksOfParts(mapper, parts, locations);
  const find = (index: number) => ranks[partition.find(index)]!;
  if (new Set(ranks).size === parts) {
    const domain = (rank: number) =>
      ranks.includes(rank) ? partition.domain(ranks.indexOf(rank)) : new BlockDomain(0, 0);
    return new Partition1D({ size: locations, whole, domain, find });
  }
  const builders = Array.from({ length: locations }, () => new DomainBuilder());
  for (let index = whole.start; index < whole.end; ) {
    const part = partition.find(index);
    const end = partition.domain(part).runEnd(index);
    builders[ranks[part]!]!.add(index, end - index);
    index = end;
  }
  const domains = builders.map((builder) => builder.build());
  return new Partition1D({ size: locations, whole, domain: (rank) => domains[rank]!, find });
}
