import type { Team } from "../../../actors/team/team";
import { quote } from "../errors";
import type { TextBlock } from "../text/blocks";
import { parseInteger } from "../text/numbers";
import type { Collector } from "./collector";
import type { EdgeFile } from "./edge-file";

/** The code of the id in `start..end` of a block. Ids of the second side stay negative until the size of the first is known. */
export function codeOnSide(collector: Collector, sign: 1 | -1, block: TextBlock, start: number, end: number): number {
  const id = parseInteger(block.bytes, start, end);
  if (id !== undefined && id >= 1) return collector.table.codeOfInteger(sign * id);
  const found = quote(block.bytes.toString("utf8", start, end));
  throw block.errorAt(start, `the ids of a bipartite graph are integers that start at 1; found ${found}`);
}

/** Collective. Numbers the second side after the first, which has at least `stated` vertices. */
export async function numberRightSide(team: Team, file: EdgeFile, stated: number): Promise<EdgeFile> {
  const signed = Float64Array.from(file.ids as Iterable<string>, Number);
  const own = signed.reduce((most, id) => Math.max(most, id), stated);
  const left = await team.agree(own, (a, b) => Math.max(a, b));
  const numbered = signed.map((id) => (id < 0 ? left - id : id));
  return { ...file, ids: Array.isArray(file.ids) ? Array.from(numbered, String) : numbered };
}
