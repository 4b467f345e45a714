import { formatBytes } from "../../../actors/base/bytes";
import { LimitError } from "../../../actors/base/errors";
import { allocation } from "../../../actors/base/machine/allocation";
import type { Team } from "../../../actors/team/team";
import { sumOf } from "./routing";

/** Indices are 32-bit integers. */
export const MAX_VERTICES = 2 ** 31 - 1;
/** The largest typed array has 4 GiB. */
const MAX_ARRAY_BYTES = 2 ** 32;
const BYTES_PER_VERTEX = 24;
const BYTES_PER_LOADED_EDGE = 12;

/** Collective. Refuses a graph that all the gang's hosts together could not hold, before any of it is allocated. */
export async function checkGraphSize(team: Team, vertexCount: number, edgeCount = 0): Promise<void> {
  if (vertexCount > MAX_VERTICES) {
    throw new LimitError(`a graph can have at most ${MAX_VERTICES} vertices; this one has ${vertexCount}`);
  }
  const memory = await sumOf(team, team.parent.hostRanks[0] === team.rank ? allocation().memory : 0);
  const needed = vertexCount * BYTES_PER_VERTEX + edgeCount * BYTES_PER_LOADED_EDGE;
  if (needed > memory) {
    const size = `${vertexCount} vertices${edgeCount > 0 ? ` and ${edgeCount} edges` : ""}`;
    throw new LimitError(
      `a graph of ${size} needs at least ${formatBytes(needed)}, but the gang's hosts have ${formatBytes(memory)}`,
    );
  }
}

/** Local. */
export function checkArrayFits(length: number, itemBytes: number, what: string): void {
  const most = MAX_ARRAY_BYTES / itemBytes;
  if (length > most) {
    throw new LimitError(`one location would hold ${length} ${what}, and the limit is ${most}; use more locations`);
  }
}
