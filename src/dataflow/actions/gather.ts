import { oneSidedCalls } from "../../../actors/base/one-sided";
import { type Batch, type Block, collect, itemsOf, pack } from "../../formats/columns";
import { checkCallback, guardFor } from "../callbacks/checks";
import type { Sink, Start } from "../engine/plan";

/** The items on `root`, or with no root on every location. They are held in memory whatever the budget. */
export function gather<T>(root: number | undefined): Start<T[] | undefined> {
  return (stage) => {
    stage.team.alike(root ?? "none", "the root of gather");
    const { blocks, sink } = blockList();
    return {
      sinks: [sink],
      async finish() {
        await stage.team.meet();
        const { gang } = stage;
        const join = (some: Block[], more: Block[]) => some.concat(more);
        const all = await (root === undefined ? gang.allReduce(blocks, join) : gang.reduce(blocks, join, { root }));
        return all && collect<T>(all);
      },
    };
  };
}

export function toLocal<T>(): Start<T[]> {
  return () => {
    const { blocks, sink } = blockList();
    return { sinks: [sink], finish: () => collect<T>(blocks) };
  };
}

function blockList(): { blocks: Block[]; sink: Sink } {
  const blocks: Block[] = [];
  return { blocks, sink: { push: (batch) => void blocks.push(pack(batch)) } };
}

/** A heading, if there is one, and then a line for each item. */
export function listing(items: readonly unknown[], label: string | undefined): string[] {
  const lines = items.map((item) => {
    return typeof item === "string" ? item : Bun.inspect(item, { compact: true, colors: false, depth: 8 });
  });
  return label === undefined
    ? lines
    : [`${label} (${items.length} ${items.length === 1 ? "item" : "items"})`, ...lines];
}

export function forEach<T>(visit: (item: T) => unknown): Start<void> {
  checkCallback("forEach: the callback", visit);
  const guard = guardFor("forEach: the callback");
  const push = (batch: Batch) => {
    for (const item of itemsOf(batch as Batch<T>)) {
      const { begun } = oneSidedCalls;
      const result = visit(item);
      if (oneSidedCalls.begun === begun) guard(result);
    }
  };
  return () => ({ sinks: [{ push }], finish() {} });
}

export const execute: Start<void> = () => ({ sinks: [{ push() {} }], finish() {} });
