import { checkInteger } from "../../../actors/base/checks";
import { type Batch, type Block, collect, pack, rangeOf } from "../../formats/columns";
import type { Sink, Start } from "../engine/plan";

/** The blocks that hold the first `count` items. */
function firstOf(blocks: readonly Block[], count: number): Block[] {
  let left = count;
  return blocks.flatMap((block) => {
    const length = Math.min(left, block.length);
    left -= length;
    return length === 0 ? [] : pack(rangeOf(block, 0, length));
  });
}

/** A location cannot know how many the earlier ones have, so each reads until it has `count` of its own. */
export function take<T>(call: string, count: number): Start<T[]> {
  checkInteger(`${call}: the count`, count, 0);
  return ({ team }) => {
    team.alike(count, `the count of ${call}`);
    const blocks: Block[] = [];
    let left = count;
    const sink: Sink = {
      push(batch: Batch) {
        if (left > 0) blocks.push(pack(rangeOf(batch, 0, Math.min(left, batch.length))));
        left -= batch.length;
      },
      hasEnough: () => left <= 0,
    };
    const finish = async () => collect<T>(await team.agree(blocks, (some, more) => firstOf([...some, ...more], count)));
    return { sinks: [sink], finish };
  };
}
