import { together } from "../../../actors/team/team";
import type { Place } from "../../containers/core/distribution";
import { arrayLayout } from "../../containers/core/distribution";
import { DMap, hasOwnCombine, withShare } from "../../containers/map/dmap";
import type { MapDistribution } from "../../containers/map/homes";
import type { Key } from "../../containers/map/keys";
import { explicitMapper, ranksOfParts } from "../../partition/mappers";
import { Partition1D } from "../../partition/partition";
import type { Column } from "../files/manifest";
import { readColumn, stretchesOf } from "../files/read-column";
import { writeColumn } from "../files/write-column";
import { describeLayout, layoutFrom, type StoredLayout } from "./layouts";
import { functionFor, type Restoring, type Saver } from "./saver";

const ENTRIES_IN_ROUND = 2 ** 18;

type Homes =
  | "hash"
  | "replicated"
  | { blockSize: number }
  | { splitters: readonly Key[]; ranks?: number[] }
  | { length: number; layout: StoredLayout };

interface Fields {
  homes: Homes;
  /** Whether it was made with a `combine` function. */
  combines: boolean;
  keys: Column;
  values: Column;
}

function describeHomes(place: Place, distribution: MapDistribution<Key>): Homes {
  if (typeof distribution === "string") return distribution;
  if (distribution instanceof Partition1D || "partition" in distribution) {
    const { whole } = distribution instanceof Partition1D ? distribution : distribution.partition;
    if (whole.start > 0) return { blockSize: Math.max(1, Math.ceil(whole.size / place.size)) };
    return { length: whole.size, layout: describeLayout(place, "array", arrayLayout(place, whole.size, distribution)) };
  }
  if ("blockSize" in distribution) return { blockSize: distribution.blockSize };
  const { splitters, mapper } = distribution;
  return { splitters, ...(mapper && { ranks: ranksOfParts(mapper, splitters.length + 1, place.size) }) };
}

function distributionOf(homes: Homes, { gang, hasSameSize }: Restoring): MapDistribution<Key> {
  if (typeof homes === "string" || "blockSize" in homes) return homes;
  if ("layout" in homes) return layoutFrom(gang, "array", [homes.length], homes.layout, hasSameSize).cols;
  return { splitters: homes.splitters, ...(hasSameSize && homes.ranks && { mapper: explicitMapper(homes.ranks) }) };
}

/** Numbers in a typed array, so that they are stored as .npy. */
const packed = (items: unknown[]) =>
  items.every((item) => typeof item === "number") ? Float64Array.from(items) : items;

/** A column of keys and one of their values, in no order. */
export const map: Saver<DMap<Key, unknown>, Fields> = {
  holds: (value) => value instanceof DMap,

  save: (container, to) =>
    withShare(container, "checkpoints.save", async (team, entries) => ({
      homes: describeHomes(team, container.distribution),
      combines: hasOwnCombine(container),
      keys: { ...(await writeColumn(team, to, "keys", packed([...entries.keys()]))), type: "Array" },
      values: { ...(await writeColumn(team, to, "values", packed([...entries.values()]))), type: "Array" },
    })),

  async restore(part, from) {
    const { gang, folder } = from;
    const container = DMap.empty<Key, unknown>(gang, {
      distribution: distributionOf(part.homes, from),
      ...(part.combines && { combine: functionFor(part, from, "combine") }),
    });
    try {
      for (const stretch of stretchesOf(part.keys, gang, ENTRIES_IN_ROUND)) {
        await together(gang, "checkpoints.restore (a DMap)", () => {
          const values = readColumn(folder, part.values, stretch);
          for (const [at, key] of readColumn<Key[]>(folder, part.keys, stretch).entries())
            container.update(key, values[at]);
        });
        await container.flush();
      }
      return container;
    } catch (error) {
      container.dispose();
      throw error;
    }
  },
};
