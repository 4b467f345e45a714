import { type Elements, Sink } from "../../kernels/elements";
import type { Domain } from "../../partition/domain";
import { type Flow, type Place, packedFlow, type Read, shapeOf } from "./flow";
import { type Spread, StandardPoints } from "./spread";

/** A point of one of a stage's inputs. */
export interface Source {
  readonly input: number;
  readonly index: number;
}

/** A stage that is described point by point. */
export interface PointwiseBody {
  readonly name: string;
  readonly inputs: readonly Flow[];
  sources(index: number): readonly Source[];
  work(index: number, values: unknown[]): unknown;
}

/** What one location's task takes from one location's share of one input. */
interface Supply {
  readonly slot: number;
  readonly read: Read;
  readonly share: Domain;
  /** For a remote share: the offsets to pick, each with its position among those picked. */
  readonly picked: Map<number, number> | undefined;
}

/** Runs a pointwise stage as one task per location, over packed inputs. Only the elements that are read travel. */
export function coarsen(place: Place, spread: Spread, body: PointwiseBody): Flow {
  const { name, inputs } = body;
  const mine = spread.indicesOf(place.rank);
  /** For each point in turn: its number of sources, then a slot and a position for each. */
  let program: number[] = [];

  function reads(): Read[] {
    const supplies = new Map<number, Supply>();
    program = [];
    for (const point of mine) {
      const sources = body.sources(point);
      program.push(sources.length);
      for (const { input, index } of sources) {
        const flow = inputs[input]!;
        const owner = flow.spread.owner(index);
        const { slot, share, picked } = supplies.getOrInsertComputed(input * place.locations + owner, () => ({
          slot: supplies.size,
          read: flow.at(owner),
          share: flow.spread.indicesOf(owner),
          picked: owner === place.rank ? undefined : new Map(),
        }));
        const offset = share.countBelow(index);
        program.push(slot, picked?.getOrInsert(offset, picked.size) ?? offset);
      }
    }
    return Array.from(supplies.values(), ({ read, picked }) =>
      picked === undefined ? read : { ...read, cut: { offsets: Uint32Array.from(picked.keys()) } },
    );
  }

  async function work(_rank: number, arrays: unknown[]): Promise<Elements<unknown>> {
    const sink = Sink.of(name, mine.size);
    for (let position = 0, at = 0; position < mine.size; position++) {
      const values: unknown[] = [];
      for (let left = program[at++]!; left > 0; left--, at += 2) {
        values.push((arrays[program[at]!] as Elements<unknown>)[program[at + 1]!]);
      }
      const value = body.work(mine.at(position), values);
      sink.put(position, value instanceof Promise ? await value : value);
    }
    return sink.values;
  }

  return packedFlow(place, spread, { name, inputs, reads, work });
}

export type StandardFlow = Flow & { readonly spread: StandardPoints };

/** A packed flow in the default distribution, which is the one that the containers' loops and results have. */
export function standardise(place: Place, flow: Flow): StandardFlow {
  if (flow.spread instanceof StandardPoints) return flow as StandardFlow;
  return coarsen(place, new StandardPoints(shapeOf(flow), place.locations), {
    name: "redistribute",
    inputs: [flow],
    sources: (index) => [{ input: 0, index }],
    work: (_index, [value]) => value,
  }) as StandardFlow;
}
