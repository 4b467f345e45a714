import { checkInteger, checkOptions, show } from "../../../actors/base/checks";
import { ArgumentError, LimitError } from "../../../actors/base/errors";
import { compareKeys } from "../../../actors/keys/compare";
import { hashKey } from "../../../actors/keys/hash";
import { blockedMapper, cyclicMapper, type Mapper, ranksOfParts } from "../../partition/mappers";
import { checkPartition, Partition1D } from "../../partition/partition";
import type { Mapped } from "../core/distribution";
import { firstRanks } from "../core/layout";
import { checkKey, countBefore, type Key } from "./keys";

/**
 * Where keys live: by hash; everywhere; in the ranges that ascending `splitters` start, after one for the keys before
 * the first; or, for integer keys, in blocks of `blockSize` dealt to the ranks in turn, or by a partition.
 */
export type MapDistribution<K> =
  | "hash"
  | "replicated"
  | { readonly splitters: readonly K[]; readonly mapper?: Mapper }
  | { readonly blockSize: number }
  | Partition1D
  | Mapped<Partition1D>;

/** The keys from `from` up to but not including `to`, and their home. A missing bound leaves that side open. */
export interface KeyRange<K> {
  readonly from: K | undefined;
  readonly to: K | undefined;
  readonly rank: number;
}

export interface Homes {
  /** Equal on all locations for equal distributions. */
  readonly signature: string;
  homeOf(key: Key): number;
  /** The part of the keys around `key`, unless keys are not placed by range. */
  rangeOf?(key: Key): KeyRange<Key>;
  /** Bounds that leave out no key that has a home. Without them, `rangeOf(least)` is the first range. */
  readonly least?: Key;
  readonly limit?: Key;
}

const MAX_RANGES = 2 ** 20;

export function homesFor(distribution: MapDistribution<Key>, rank: number, locations: number): Homes {
  if (distribution === "hash") return { signature: "hash", homeOf: (key) => hashKey(key) % locations };
  if (distribution === "replicated") return { signature: "replicated", homeOf: () => rank };
  if (distribution instanceof Partition1D) return byPartition({ partition: distribution }, locations);
  if (typeof distribution === "object" && distribution !== null) {
    if ("splitters" in distribution) return bySplitters(distribution, locations);
    if ("partition" in distribution) return byPartition(distribution, locations);
    if ("blockSize" in distribution) return byBlocks(distribution, locations);
  }
  const choices = '"hash", "replicated", { splitters }, { blockSize }, a partition or { partition, mapper }';
  throw new ArgumentError(`distribution must be ${choices}; got ${show(distribution)}`);
}

function bySplitters(spec: { splitters: readonly Key[]; mapper?: Mapper }, locations: number): Homes {
  checkOptions("distribution", spec, ["splitters", "mapper"]);
  if (!Array.isArray(spec.splitters))
    throw new ArgumentError(`splitters must be an array; got ${show(spec.splitters)}`);
  const splitters = spec.splitters.map((key) => checkKey(key));
  const misplaced = splitters.findIndex((key, at) => at > 0 && compareKeys(splitters[at - 1]!, key) >= 0);
  if (misplaced > 0) {
    throw new ArgumentError(
      `splitters must ascend, but ${show(splitters[misplaced])} follows ${show(splitters[misplaced - 1])}`,
    );
  }
  const ranks = ranksOfParts(spec.mapper ?? blockedMapper, splitters.length + 1, locations);
  const partOf = (key: Key) => countBefore(splitters, key, true);
  return {
    signature: `splitters ${Bun.hash.crc32(`${splitters.map(hashKey)} ${ranks}`)}`,
    // The least key of all.
    least: false,
    homeOf: (key) => ranks[partOf(key)]!,
    rangeOf(key) {
      const part = partOf(key);
      return { from: splitters[part - 1], to: splitters[part], rank: ranks[part]! };
    },
  };
}

function byBlocks(spec: { blockSize: number }, locations: number): Homes {
  checkOptions("distribution", spec, ["blockSize"]);
  const size = checkInteger("distribution: blockSize", spec.blockSize, 1);
  const blockOf = (key: Key) => Math.floor(checkInteger("a key placed by blocks", key, Number.MIN_SAFE_INTEGER) / size);
  const homeOf = (key: Key) => ((blockOf(key) % locations) + locations) % locations;
  return {
    signature: `blocks of ${size}`,
    least: Number.MIN_SAFE_INTEGER,
    limit: Number.MAX_SAFE_INTEGER,
    homeOf,
    rangeOf: (key) => ({ from: blockOf(key) * size, to: (blockOf(key) + 1) * size, rank: homeOf(key) }),
  };
}

function byPartition(spec: Mapped<Partition1D>, locations: number): Homes {
  checkOptions("distribution", spec, ["partition", "mapper"]);
  const partition = checkPartition("distribution: partition", spec.partition);
  const { start, end } = partition.whole;
  const ranks = ranksOfParts(spec.mapper ?? cyclicMapper, partition.size, locations);
  const partOf = (key: Key) => partition.find(checkInteger("a key placed by this partition", key, start, end - 1));
  return {
    signature: `partition of [${start}, ${end}) ${Bun.hash.crc32(`${ranks}`)}`,
    least: start,
    limit: end,
    homeOf: (key) => ranks[partOf(key)]!,
    rangeOf(key) {
      const part = partOf(key);
      const domain = partition.domain(part);
      const index = key as number;
      // An index is in the same stretch of the part as `key` if it lies as far before it as its position does.
      const position = domain.indexOf(index);
      let back = 0;
      for (let step = 2 ** Math.floor(Math.log2(position + 1)); step >= 1; step /= 2) {
        if (back + step <= position && domain.at(position - back - step) === index - back - step) back += step;
      }
      return { from: index - back, to: domain.runEnd(index), rank: ranks[part]! };
    },
  };
}

/** The ranges that meet `from..to`, in order and cut to it. */
export function* rangesBetween(homes: Homes, from: Key | undefined, to: Key | undefined): Generator<KeyRange<Key>> {
  const lower = from === undefined || compareKeys(from, homes.least!) < 0 ? homes.least! : from;
  const upper = to === undefined || (homes.limit !== undefined && compareKeys(to, homes.limit) > 0) ? homes.limit : to;
  const isInside = (key: Key | undefined) => key !== undefined && (upper === undefined || compareKeys(key, upper) < 0);
  let start = homes.limit === undefined ? from : lower;
  for (let key: Key | undefined = lower; isInside(key); start = key) {
    const range: KeyRange<Key> = homes.rangeOf!(key!);
    key = range.to;
    yield { from: start, to: isInside(key) ? key : upper, rank: range.rank };
  }
}

/** As `rangesBetween`, with neighbours that share a home joined. */
export function homesBetween(homes: Homes, from: Key | undefined, to: Key | undefined): KeyRange<Key>[] {
  const joined: KeyRange<Key>[] = [];
  let count = 0;
  for (const range of rangesBetween(homes, from, to)) {
    if (++count > MAX_RANGES)
      throw new LimitError(`homesOf: the keys span more than ${MAX_RANGES} ranges; ask for fewer`);
    joined.push(joined.at(-1)?.rank === range.rank ? { ...range, from: joined.pop()!.from } : range);
  }
  return joined;
}

/** The ranks that may hold keys of `from..to`. */
export function ranksBetween(
  homes: Homes,
  from: Key | undefined,
  to: Key | undefined,
  locations: number,
): readonly number[] {
  const fractional = homes.limit !== undefined && [from, to].some((key) => key !== undefined && !Number.isInteger(key));
  if (homes.rangeOf === undefined || fractional) return firstRanks(locations);
  const ranks = new Set<number>();
  let count = 0;
  for (const { rank } of rangesBetween(homes, from, to)) {
    if (ranks.add(rank).size === locations || ++count > MAX_RANGES) return firstRanks(locations);
  }
  return [...ranks];
}
