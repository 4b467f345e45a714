import { CollectiveMismatchError, DisposedError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import { probeOf } from "../../../actors/gang/internals";
import { bytesOfBatch, isSlices } from "../../formats/columns";
import { budgetOf } from "../storage/budget";
import { Store } from "../storage/store";
import type { Agreement } from "./agreement";
import { fuse } from "./fusion";
import type { Action, Output, Plan, Sink } from "./plan";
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
  readonly #gang: Gang;
  readonly #agreement: Agreement;
  readonly #stages: Stage[] = [];
  readonly #consumers = new Map<Plan, Sink[]>();
  /** Items that are being kept. They reach their plans only if the job succeeds everywhere. */
  readonly #keeping = new Map<Plan, Store>();

  constructor(gang: Gang, agreement: Agreement) {
    this.#gang = gang;
    this.#agreement = agreement;
  }

  /** Collective. The actions' results; or one error, on every location. */
  async run(actions: readonly Action[]): Promise<unknown[]> {
    try {
      const plans = inputsFirst(actions.map((action) => action.input));
      await this.#checkSameEverywhere(plans, actions);
      const operators = [];
      for (const { name, input, start } of actions) {
        const operator = await start(this.#stage(name));
        this.#connect([input], operator.sinks);
        operators.push(operator);
      }
      const origins = await this.#wire(plans);
      for (let origin = origins.pop(); origin !== undefined; origin = origins.pop()) await this.#pass(origin);
      const results = [];
      for (const operator of operators) results.push(await operator.finish());
      await this.#agreement.share(undefined);
      this.#settleKept(plans);
      return results;
    } catch (error) {
      this.#dispose();
      throw await this.#agreement.fail(error);
    } finally {
      this.#dispose();
    }
  }

  /** All jobs' steps look alike to the gang, so it could not tell that locations run different ones. */
  async #checkSameEverywhere(plans: readonly Plan[], actions: readonly Action[]): Promise<void> {
    const stages = plans.filter(({ kept, operation }) => kept !== undefined || "start" in operation!);
    const names = [
      ...stages.map(({ signature, kept }) => (kept ? `kept ${signature}` : signature)),
      ...actions.map(({ name }) => name),
    ];
    const outlines = await this.#agreement.share(names.join(", "));
    const odd = outlines.findIndex((outline) => outline !== outlines[0]);
    if (odd < 0) return;
    throw new CollectiveMismatchError(
      `every location must run the same dataset actions, but rank 0 runs [${outlines[0]}] and rank ${odd} [${outlines[odd]}]`,
    );
  }

  /** Builds the sinks from the actions back to the origins, and returns those last first. */
  async #wire(plans: readonly Plan[]): Promise<Origin[]> {
    const budget = budgetOf(this.#gang);
    const origins: Origin[] = [];
    for (const plan of plans.toReversed()) {
      const { name, inputs, kept } = plan;
      if (plan.keeps > 0 && kept === undefined) {
        this.#keeping.set(plan, new Store(budget, name));
        this.#connect([plan], [this.#keeping.get(plan)!]);
      }
      const outlet = fanOut(this.#consumers.get(plan)!);
      const operation = plan.operation!;
      if (kept !== undefined) origins.push({ stage: this.#stage(name), open: () => kept.blocks(), outlet });
      else if ("step" in operation) this.#connect(inputs, [fuse(operation.step, outlet, budget.blockBytes)]);
      else if ("transform" in operation)
        this.#connect(inputs, fanIn(operation.transform(outlet, budget), inputs.length));
      else {
        const stage = this.#stage(name);
        const operator = await operation.start(stage);
        this.#connect(inputs, operator.sinks);
        origins.push({ stage, open: () => operator.finish(), outlet });
      }
    }
    return origins;
  }

  async #pass({ stage, open, outlet }: Origin): Promise<void> {
    const probe = probeOf(this.#gang);
    const end = probe.begin("stage", stage.name);
    let items = 0;
    try {
      const output = await open();
      const started = performance.now();
      for (const batch of output) {
        if (batch.length > 0) outlet.push(batch);
        items += batch.length;
        if (isSlices(batch)) stage.budget.collector.passed(bytesOfBatch(batch));
        probe.progress(stage.name, items);
        await this.#agreement.pause(started);
      }
      outlet.end?.();
      stage.dispose();
    } finally {
      probe.progressDone();
      end({ items });
    }
  }

  #settleKept(plans: readonly Plan[]): void {
    for (const plan of plans) {
      const store = this.#keeping.get(plan);
      if (store !== undefined) {
        plan.kept = store;
        abandoned.register(plan, store);
      } else if (plan.kept !== undefined && --plan.keeps === 0) plan.release();
      if (plan.keeps === Infinity) plan.forgetLineage();
    }
    this.#keeping.clear();
  }

  #stage(name: string): Stage {
    const stage = new Stage(name, this.#gang, this.#agreement);
    this.#stages.push(stage);
    return stage;
  }

  #connect(inputs: readonly Plan[], sinks: readonly Sink[]): void {
    for (const [index, input] of inputs.entries()) {
      this.#consumers.set(input, [...(this.#consumers.get(input) ?? []), sinks[index]!]);
    }
  }

  #dispose(): void {
    for (const stage of this.#stages) stage.dispose();
    for (const store of this.#keeping.values()) store.dispose();
  }
}

/** The plans that `wanted` need, each after its inputs. No recursion, since a loop can build a very long chain. */
function inputsFirst(wanted: readonly Plan[]): Plan[] {
  const ordered = new Set<Plan>();
  const path = wanted.toReversed();
  for (let plan = path.at(-1); plan !== undefined; plan = path.at(-1)) {
    if (plan.disposed) throw new DisposedError(`the dataset made by ${plan.name} is needed, but was disposed`);
    const missing = plan.kept === undefined ? plan.inputs.find((input) => !ordered.has(input)) : undefined;
    if (missing !== undefined) path.push(missing);
    else ordered.add(path.pop()!);
  }
  return [...ordered];
}

function fanOut(sinks: readonly Sink[]): Sink {
  if (sinks.length === 1) return sinks[0]!;
  return {
    push(batch) {
      for (const sink of sinks) sink.push(batch);
    },
    end() {
      for (const sink of sinks) sink.end?.();
    },
  };
}

/** `count` ways into one sink, which ends when they all have. */
function fanIn(sink: Sink, count: number): Sink[] {
  let open = count;
  return Array<Sink>(count).fill({
    push: (batch) => sink.push(batch),
    end() {
      if (--open === 0) sink.end?.();
    },
  });
}
