import { checkChoice, checkNotPromise, checkOptions } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import type { Team } from "../../../actors/team/team";
import { arrayLayout } from "../../containers/core/distribution";
import { balanced } from "../../partition/contiguous";
import { cyclic } from "../../partition/cyclic";
import type { Domain } from "../../partition/domain";
import { type Mapper, mapParts } from "../../partition/mappers";
import { checkPartition, Partition1D } from "../../partition/partition";
import { loopsFor } from "../loops/library";
import { boundsOf, rangeOf, sequence } from "./columns";

type FixedDistribution =
  "edge-balanced" | "balanced" | "cyclic" | Partition1D | { partition: Partition1D; mapper?: Mapper | undefined };

/**
 * Which location owns which vertex. A partition divides the ranks of the ids in ascending order, 0 up to the vertex
 * count; pass a function when that count is not known beforehand.
 */
export type GraphDistribution = FixedDistribution | ((vertexCount: number) => FixedDistribution);

const NAMED = ["edge-balanced", "balanced", "cyclic"] as const;

/** Where each index lives. The two classes below give a location's vertices their local numbers in ascending order. */
export interface Placement {
  readonly total: number;
  readonly count: number;
  /** Whether each rank owns one range, and the ranges ascend with the rank. */
  readonly ordered: boolean;
  owner(index: number): number;
  /** Sets `owners[i]` for each of `indices`. */
  findOwners(indices: Int32Array, owners: Int32Array): void;
  /** The local number of an index that this location owns. */
  local(index: number): number;
  ownedIndices(): Int32Array;
}

export class RangePlacement implements Placement {
  readonly total: number;
  readonly count: number;
  readonly ordered = true;
  private readonly bounds: Int32Array;
  private readonly first: number;

  constructor(bounds: Int32Array, rank: number) {
    this.bounds = bounds;
    this.total = bounds.at(-1)!;
    this.first = bounds[rank]!;
    this.count = bounds[rank + 1]! - this.first;
  }

  owner(index: number): number {
    return rangeOf(this.bounds, index);
  }

  findOwners(indices: Int32Array, owners: Int32Array): void {
    loopsFor(indices.byteLength).findRanges(indices, indices.length, this.bounds, this.bounds.length - 1, owners);
  }

  local(index: number): number {
    return index - this.first;
  }

  ownedIndices(): Int32Array {
    return sequence(this.count, this.first);
  }
}

class PartitionPlacement implements Placement {
  readonly total: number;
  readonly count: number;
  readonly ordered = false;
  private readonly partition: Partition1D;
  private readonly owned: Domain;

  constructor(partition: Partition1D, rank: number) {
    this.partition = partition;
    this.owned = partition.domain(rank);
    this.total = partition.length;
    this.count = this.owned.size;
  }

  owner(index: number): number {
    return this.partition.find(index);
  }

  findOwners(indices: Int32Array, owners: Int32Array): void {
    for (let i = 0; i < indices.length; i++) owners[i] = this.partition.find(indices[i]!);
  }

  local(index: number): number {
    return this.owned.countBelow(index);
  }

  ownedIndices(): Int32Array {
    return Int32Array.from(this.owned);
  }
}

/** Local. Checks what can be checked before the vertices are counted. */
export function checkDistribution(call: string, distribution: unknown): void {
  if (distribution === undefined || typeof distribution === "function" || distribution instanceof Partition1D) return;
  if (typeof distribution !== "object" || distribution === null) {
    checkChoice(`${call}: distribution, unless a partition,`, distribution, NAMED);
    return;
  }
  checkOptions(`${call}: distribution`, distribution, ["partition", "mapper"]);
  checkPartition(`${call}: distribution.partition`, (distribution as { partition: unknown }).partition);
}

/** Local, but the next vote checks that all locations agree. Undefined for the default, which depends on the edges. */
export function placementOf(team: Team, total: number, wanted: GraphDistribution | undefined): Placement | undefined {
  const distribution = typeof wanted === "function" ? checkNotPromise("Graph: distribution", wanted(total)) : wanted;
  checkDistribution("Graph", distribution);
  if (distribution === undefined || distribution === "edge-balanced") {
    team.alike("edge-balanced", "the distribution");
    return undefined;
  }
  if (distribution === "balanced") return placeParts(team, total, balanced(total, team.size));
  if (distribution === "cyclic") return placeParts(team, total, cyclic(total, team.size));
  if (distribution instanceof Partition1D) return placeParts(team, total, distribution);
  return placeParts(team, total, distribution.partition, distribution.mapper);
}

function placeParts(team: Team, total: number, partition: Partition1D, mapper?: Mapper): Placement {
  const { start, end } = partition.whole;
  if (start !== 0 || end !== total) {
    throw new ArgumentError(`Graph: the partition divides ${start}..${end}, but the graph has ${total} vertices`);
  }
  const byRank = mapParts(partition, team.size, mapper);
  team.alike(`the partition ${arrayLayout(team, total, byRank).key}`, "the distribution");
  const domains = Array.from({ length: team.size }, (_, rank) => byRank.domain(rank));
  const bounds = boundsOf(domains.map(({ size }) => size));
  const ordered = domains.every(
    (domain, rank) => domain.size === 0 || (domain.isRange && domain.start === bounds[rank]),
  );
  return ordered ? new RangePlacement(bounds, team.rank) : new PartitionPlacement(byRank, team.rank);
}
