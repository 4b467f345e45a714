import type { Gang } from "../../../actors/gang/gang";
import type { Batch } from "../../formats/columns";
import type { Stage } from "../engine/stage";
import { sendBy } from "../exchange/dispatch";
import { evenSpan, type Span } from "../exchange/rearrange";
import type { Store } from "../storage/store";
import type { Ordering } from "./ordering";
import { MAX_RANGES, Sampler } from "./sampler";
import { chooseSplitters, rangeChooser } from "./splitters";

type Choose = (batch: Batch) => Int32Array;

/**
 * Collective. Moves the samplers' items so that each rank's all come before the next rank's. Ties are cut by
 * position, so equal keys spread evenly and keep their order. Returns this location's part of each input.
 *
 * A large gang does it in levels: its items are first cut into a few ranges, each for a group of ranks, and each group
 * then cuts its own range. So neither the splitters nor the peers of a location grow with the gang.
 */
export async function rangePartition(stage: Stage, first: readonly Sampler[], ordering: Ordering): Promise<Store[]> {
  let levels = 0;
  while (MAX_RANGES ** levels < stage.size) levels++;
  let samplers = first;
  let stores = first.map(({ store }) => store);
  let ranks: Span = { start: 0, end: stage.size };
  for (; levels > 0; levels--) {
    const { start, end } = ranks;
    const members = () => Array.from({ length: end - start }, (_, rank) => start + rank);
    const gang = end - start === stage.size ? stage.gang : stage.gang.subgroup(members())!;
    const count = Math.min(gang.size, Math.ceil(gang.size ** (1 / levels)));
    const groups = Array.from({ length: count }, (_, group) => evenSpan(gang.size, group, count));
    const fractions = groups.slice(1).map((group) => group.start / gang.size);
    const splitters = await chooseSplitters(gang, samplers, ordering, fractions);
    stores = [];
    for (const [input, { store }] of samplers.entries()) {
      const newChooser = (): Choose => {
        const choose = rangeChooser(splitters, input * gang.size + gang.rank, ordering);
        return (batch) => choose(ordering.keysOf(batch));
      };
      const choose = count === gang.size ? newChooser() : await memberChooser(gang, store, groups, newChooser);
      stores.push(
        await sendBy(stage, store, start === 0 ? choose : (batch) => choose(batch).map((rank) => start + rank)),
      );
    }
    const own = groups.find((group) => gang.rank < group.end)!;
    ranks = { start: start + own.start, end: start + own.end };
    if (levels > 1) samplers = stores.map((store) => resample(stage, store, ordering));
  }
  return stores;
}

/** Collective. Deals out each range's items over the members of its group, evenly and in order. */
async function memberChooser(gang: Gang, store: Store, groups: Span[], newChooser: () => Choose): Promise<Choose> {
  const counts = new Float64Array(groups.length);
  const trial = newChooser();
  for (const block of store.blocks()) for (const range of trial(block)) counts[range]!++;
  const add = (some: number, more: number) => some + more;
  const totals = await gang.allReduce(counts, add);
  const positions = (await gang.scan(counts, add)).map((end, range) => end - counts[range]!);
  const choose = newChooser();
  return (batch) => {
    return choose(batch).map((range) => {
      const { start, end } = groups[range]!;
      return start + Math.floor((positions[range]!++ * (end - start)) / totals[range]!);
    });
  };
}

function resample(stage: Stage, store: Store, ordering: Ordering): Sampler {
  const sampler = new Sampler(stage, ordering);
  for (const block of store.drain()) sampler.push(block);
  return sampler;
}
