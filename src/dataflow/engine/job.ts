import { probeOf } from "../../../actors/gang/internals";
import type { Team } from "../../../actors/team/team";
import { type Batch, bytesOfBatch, isBlock, narrow } from "../../formats/columns";
import type { Fields } from "../callbacks/fields";
import { joining } from "../storage/batching";
import { budgetOf } from "../storage/budget";
import { Store } from "../storage/store";
import { fuse } from "./fusion";
import { fanOut, inletsOf } from "./junctions";
import { agreeOnOutline, inputFields, type Outline } from "./outline";
import { type Action, type Operator, type Output, type Plan, relay, type Sink } from "./plan";
import { Stage } from "./stage";

/** Frees the items of a kept dataset that nothing can reach any more. */
const abandoned = new FinalizationRegistry<Store>((store) => store.dispose());

/** A place where batches start: a source, a distributed operation, or kept items. */
interface Origin {
  readonly stage: Stage;
  readonly open: () => Output<unknown> | Promise<Output<unknown>>;
  readonly outlet: Sink;
}

/** One run of some actions on one location. Every plan that they need is computed once, for all of them. */
export class Job {
  readonly #actions: readonly Action[];
  #plans: readonly Plan[] = [];
  readonly #stages: Stage[] = [];
  readonly #consumers = new Map<Plan, Sink[]>();
  /** Items that are being kept. They reach their plans only if the job succeeds everywhere. */
  readonly #keeping = new Map<Plan, Store>();

  constructor(actions: readonly Action[]) {
    this.#actions = actions;
  }

  /** Collective. The actions' results. */
  async run(team: Team): Promise<unknown[]> {
    const outline = await agreeOnOutline(team, this.#actions);
    this.#plans = outline.plans;
    const operators: Operator<unknown>[] = [];
    for (const { name, input, start } of this.#actions) {
      const operator = await start(this.#stage(team, name));
      this.#connect([input], operator.sinks);
      operators.push(operator);
    }
    const origins = await this.#wire(team, outline);
    const lookAhead = async () => {
      for (const operator of operators) await operator.lookAhead?.();
    };
    for (let origin = origins.pop(); origin !== undefined; origin = origins.pop()) await pass(origin, lookAhead);
    const results = [];
    for (const operator of operators) results.push(await operator.finish());
    return results;
  }

  /** Local, once the job has succeeded everywhere. */
  keepResults(): void {
    for (const plan of this.#plans) {
      const store = this.#keeping.get(plan);
      if (store !== undefined) {
        plan.kept = store;
        abandoned.register(plan, store);
      } else if (plan.kept !== undefined && --plan.keeps === 0) plan.release();
      if (plan.keeps === Infinity) plan.forgetLineage();
    }
    this.#keeping.clear();
  }

  dispose(): void {
    for (const stage of this.#stages) stage.dispose();
    for (const store of this.#keeping.values()) store.dispose();
  }

  /** Builds the sinks from the actions back to the origins, and returns those last first. */
  async #wire(team: Team, { plans, wanted }: Outline): Promise<Origin[]> {
    const budget = budgetOf(team.parent);
    const origins: Origin[] = [];
    for (const plan of plans.toReversed()) {
      const { name, inputs, kept } = plan;
      if (plan.keeps > 0 && kept === undefined) {
        const store = new Store(budget, name);
        this.#keeping.set(plan, store);
        this.#connect([plan], [joining((block) => store.pushBlock(block), budget.blockBytes)]);
      }
      const outlet = fanOut(this.#consumers.get(plan)!);
      const operation = plan.operation!;
      if (kept !== undefined) origins.push({ stage: this.#stage(team, name), open: () => kept.blocks(), outlet });
      else if ("step" in operation) this.#connect(inputs, [fuse(operation.step, outlet, budget.blockBytes)]);
      else if ("transform" in operation) this.#connect(inputs, [operation.transform(outlet, budget)]);
      else if ("unites" in operation) this.#connect(inputs, inletsOf(this.#stage(team, name), outlet, inputs.length));
      else {
        const stage = this.#stage(team, name, wanted.get(plan));
        const operator = await operation.start(stage);
        const sinks = operator.sinks.map((sink, input) => narrowing(sink, inputFields(plan, input, wanted)));
        this.#connect(inputs, sinks);
        origins.push({ stage, open: () => operator.finish(), outlet });
      }
    }
    return origins;
  }

  #stage(team: Team, name: string, wanted?: Fields): Stage {
    const stage = new Stage(name, team, wanted);
    this.#stages.push(stage);
    return stage;
  }

  #connect(inputs: readonly Plan[], sinks: readonly Sink[]): void {
    for (const [index, input] of inputs.entries()) {
      if (!this.#consumers.has(input)) this.#consumers.set(input, []);
      this.#consumers.get(input)!.push(sinks[index]!);
    }
  }
}

/** Drops the columns that `sink` does not read, which are there only for other consumers of the same input. */
function narrowing(sink: Sink, fields: Fields): Sink {
  return fields === undefined ? sink : relay(sink, (batch) => narrow(batch, fields));
}

/** Pushes an origin's batches to its outlet, until they end or nobody wants more. */
async function pass({ stage, open, outlet }: Origin, lookAhead: () => Promise<void>): Promise<void> {
  const probe = probeOf(stage.gang);
  const end = probe.begin("stage", stage.name);
  let items = 0;
  const push = (batch: Batch) => {
    if (batch.length > 0) outlet.push(batch);
    items += batch.length;
    if (isBlock(batch)) stage.budget.collector.passed(bytesOfBatch(batch));
    probe.progress(stage.name, items);
  };
  try {
    const output = await open();
    let batches = 0;
    for await (const batch of outlet.hasEnough?.() ? [] : output) {
      push(batch);
      if (batches++ === 0) await lookAhead();
      if (outlet.hasEnough?.()) break;
      await stage.team.pause();
    }
    if (batches === 0) await lookAhead();
    outlet.end?.();
    stage.dispose();
  } finally {
    probe.progressDone();
    end({ items });
  }
}
