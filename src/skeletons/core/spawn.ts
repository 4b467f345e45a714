import type { Gang } from "../../../actors/gang/gang";
import { constant, filtered, type Input } from "../../../actors/paragraph/inputs";
import type { ParagraphOptions } from "../../../actors/paragraph/settings";
import type { TaskGraph } from "../../../actors/paragraph/task-graph";
import { exchange } from "../../../actors/team/exchange";
import type { Team } from "../../../actors/team/team";
import { allocate, type Elements, span, typeOf } from "../../kernels/elements";
import type { Read, Stage } from "./flow";

/** What one location tells another before tasks are added. */
interface Notice {
  /** How often its tasks read each of the other's. */
  readonly counts: Map<number, number>;
  /** The elements that its tasks pick from the other's arrays, by number. */
  readonly picks: Map<number, Uint32Array>;
}

/** Parents before children. A loop, since a long `repeat` makes a chain deeper than the call stack. */
function inOrder(sinks: readonly Stage[]): Stage[] {
  const done = new Set<Stage>();
  const stack = [...sinks];
  for (let stage = stack.at(-1); stage !== undefined; stage = stack.at(-1)) {
    const parent = stage.parents.find((candidate) => !done.has(candidate));
    if (parent === undefined) done.add(stack.pop()!);
    else stack.push(parent);
  }
  return [...done];
}

function pick(values: Elements<unknown>, offsets: Uint32Array): Elements<unknown> {
  const picked = allocate(typeOf(values), offsets.length);
  for (let k = 0; k < offsets.length; k++) picked[k] = values[offsets[k]!];
  return picked;
}

type Launch<Result> = (
  gang: Gang,
  build: (graph: TaskGraph) => void,
  options: ParagraphOptions<number>,
) => Promise<Result>;

/** Collective. Makes a paragraph of `sinks` and their ancestors, and hands it to `launch`, which runs or draws it. */
export async function spawnStages<Result>(
  team: Team,
  sinks: readonly Stage[],
  launch: Launch<Result>,
): Promise<Result> {
  const { gang } = team;
  const stages = inOrder(sinks);
  const numbers = new Map(stages.map((stage, number) => [stage, number]));
  const idOf = (stage: Stage, index: number) => index * stages.length + numbers.get(stage)!;
  const stageOf = (id: number) => stages[id % stages.length]!;
  const indexOf = (id: number) => Math.floor(id / stages.length);

  const notices = new Map<number, Notice>();
  const noticeFor = (rank: number) =>
    notices.getOrInsertComputed(rank, () => ({ counts: new Map(), picks: new Map() }));
  const picks = new Map<number, Uint32Array>();
  const cutOut = gang.define((values: Elements<unknown>, first: number, end?: number) =>
    end === undefined ? pick(values, picks.get(first)!) : span(values, first, end),
  );

  function count({ stage, index }: Read, times = 1): void {
    if (stage === undefined) return;
    const { counts } = noticeFor(stage.owner(index));
    const id = idOf(stage, index);
    counts.set(id, (counts.get(id) ?? 0) + times);
  }

  function inputOf({ stage, index, cut }: Read): Input {
    if (stage === undefined) return constant(0);
    const id = idOf(stage, index);
    if (cut === undefined) return id;
    if ("from" in cut) return filtered(id, cutOut, cut.from, cut.to);
    const number = picks.size * gang.size + gang.rank;
    picks.set(number, cut.offsets);
    noticeFor(stage.owner(index)).picks.set(number, cut.offsets);
    return filtered(id, cutOut, number);
  }

  const tasks: { stage: Stage; index: number; inputs: Input[] }[] = [];
  for (const stage of stages) {
    stage.declareReads?.(count);
    for (const index of stage.indices()) {
      const reads = stage.reads(index);
      if (stage.declareReads === undefined) for (const read of reads) count(read);
      tasks.push({ stage, index, inputs: reads.map(inputOf) });
    }
  }

  const successors = new Map<number, number>();
  for (const notice of (team.size === 1 ? notices : await exchange(team, notices)).values()) {
    for (const [id, times] of notice.counts) successors.set(id, (successors.get(id) ?? 0) + times);
    for (const [number, offsets] of notice.picks) picks.set(number, offsets);
  }
  const build = (graph: TaskGraph) => {
    for (const { stage, index, inputs } of tasks) {
      const id = idOf(stage, index);
      // Earlier stages go first: other locations are more likely to wait for them.
      const options = { inputs, successors: successors.get(id) ?? 0, priority: -numbers.get(stage)! };
      graph.add(id, (...values: unknown[]) => stage.work(index, values), options);
    }
  };
  const result = await launch(gang, build, {
    placement: (id) => stageOf(id).owner(indexOf(id)),
    label: (id) => `${stageOf(id).name}[${indexOf(id)}]`,
  });
  // The graph has ended everywhere, so no message can name the function any more. After a failure it ends with the team.
  cutOut.unregister();
  return result;
}
