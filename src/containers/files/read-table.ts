import { exchange } from "../../../actors/team/exchange";
import type { Team } from "../../../actors/team/team";
import { openTable, type TableOptions } from "../../formats/table";
import type { TextInput } from "../../formats/text/open-text";
import { allocate, copyInto, type Elements, type ElementType, span, typeOf } from "../../kernels/elements";
import type { Layout } from "../core/layout";
import type { Block } from "../core/store";
import { alignTo } from "../core/transfer";
import type { Numeric } from "./convert";

/** Collective. Each location parses a share of the bytes, and sends its rows to the few that own those in rank order. */
export async function readTable(
  team: Team,
  text: TextInput,
  layoutOf: (rows: number, cols: number) => Layout,
  type: ElementType,
  options: TableOptions,
): Promise<Block<Numeric>> {
  const table = await openTable(team, text, options);
  const { values, first, total } = await table.read(
    type === BigInt64Array ? BigInt64Array : type === BigUint64Array ? BigUint64Array : undefined,
  );
  const read = values as Elements<Numeric>;
  const width = table.columns.length;
  const wanted = layoutOf(total, width);
  const layout = wanted.inRankOrder();
  if (team.size === 1) return alignTo(team.gang, { layout, values: read }, wanted);

  const parcels = new Map<number, Elements<Numeric>>();
  for (let at = 0; at < read.length; ) {
    const row = first + at / width;
    const owner = layout.rows.find(row);
    const end = Math.min(read.length, (layout.rows.domain(owner).runEnd(row) - first) * width);
    parcels.set(owner, span(read, at, end));
    at = end;
  }
  const own = allocate<Numeric>(typeOf(read), layout.localSize);
  let filled = 0;
  for (const parcel of (await exchange(team, parcels)).values()) {
    copyInto(span(own, filled, filled + parcel.length), parcel);
    filled += parcel.length;
  }
  return alignTo(team.gang, { layout, values: own }, wanted);
}
