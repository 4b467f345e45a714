import type { Batch, ColumnBlock } from "../../formats/columns";
import type { Guard } from "../callbacks/checks";
import type { Fields } from "../callbacks/fields";
import type { Budget } from "../storage/budget";
import type { Store } from "../storage/store";
import type { Stage } from "./stage";

/** Takes one input's batches on one location, in order. It may not communicate. */
export interface Sink<T = unknown> {
  push(batch: Batch<T>): void;
  end?(): void;
  /** Present only if the sink may come to want no more batches. It can be called apart from the sink. */
  readonly hasEnough?: (() => boolean) | undefined;
}

/** A sink that passes each batch on through `change`. */
export function relay(next: Sink, change: (batch: Batch) => Batch): Sink {
  return {
    push(batch) {
      const changed = change(batch);
      if (changed.length > 0) next.push(changed);
    },
    end: () => next.end?.(),
    hasEnough: next.hasEnough,
  };
}

/** One run of an operation that needs all its input first: a sink for each input, and then a collective step. */
export interface Operator<Result> {
  readonly sinks: readonly Sink[];
  /** Collective, and only for actions. It is called after the first batch of each pass, to settle something early. */
  lookAhead?(): Promise<void>;
  finish(): Result | Promise<Result>;
}

export type Start<Result> = (stage: Stage) => Operator<Result> | Promise<Operator<Result>>;

/** This location's items. The engine reads them once, and the reading may not communicate. */
export type Output<T> = Iterable<Batch<T>> | AsyncIterable<Batch<T>>;

export type Emit = (item: unknown) => void;

/** A local operation on one item at a time. Neighbouring ones are fused into one loop. */
export interface ItemStep {
  readonly callback: (item: never) => unknown;
  /** Is compiled anew for each chain of callbacks, so it may use only its parameters and globals. */
  link(callback: (item: unknown) => unknown, next: Emit, guard: Guard): Emit;
  /** The loop calls it on a result that may be a promise, and it throws if that is so. */
  readonly guard: Guard;
  /** The step's results for a block, in batches of about `blockBytes` at most, if it can keep them in columns. */
  onColumns(block: ColumnBlock, blockBytes: number): Iterable<Batch> | undefined;
  /** The batch without the columns that a loop starting at this step does not read. */
  rowsOf(batch: Batch): Batch;
}

export type Operation<T> =
  /** A source, or a distributed operation. */
  | { readonly start: Start<Output<T>> }
  | { readonly step: ItemStep }
  /** The items of all inputs, left where they are. */
  | { readonly unites: true }
  /** A local operation on whole batches. */
  | { readonly transform: (next: Sink<T>, budget: Budget) => Sink };

/** How a dataset is computed: a node of a graph that is the same on every location. */
export class Plan<T = unknown> {
  readonly name: string;
  inputs: readonly Plan[];
  operation: Operation<T> | undefined;
  /** How many more jobs may read the stored items. */
  keeps = 0;
  kept: Store<T> | undefined;
  disposed = false;
  /** The name, and the arguments that must be the same on every location. */
  signature: string;
  /** For input that must be the same on every location: its length and a digest, which the locations compare. */
  replica: string | undefined;
  /** The fields that it needs of an input's records, given those that are wanted of its own. Default: all. */
  reads: ((wanted: Fields, input: number) => Fields) | undefined;
  /** Whether it saves work when fields go unread. Without such a plan, a job does not work out which those are. */
  prunes = false;

  constructor(name: string, inputs: readonly Plan[], operation: Operation<T>) {
    this.name = name;
    this.inputs = inputs;
    this.operation = operation;
    this.signature = name;
  }

  dependingOn(...values: (number | boolean | string)[]): this {
    this.signature = `${this.name}(${values.join(", ")})`;
    return this;
  }

  reading(reads: Plan["reads"]): this {
    this.reads = reads;
    return this;
  }

  pruning(): this {
    this.prunes = true;
    return this;
  }

  /** For a plan that will never run again: lets go of its ancestors and callbacks, so that a loop does not grow. */
  forgetLineage(): void {
    this.inputs = [];
    this.operation = undefined;
    this.reads = undefined;
  }

  release(): void {
    this.kept?.dispose();
    this.kept = undefined;
    this.keeps = 0;
  }
}

/** A request for a result. */
export interface Action<Result = unknown> {
  readonly name: string;
  readonly input: Plan;
  readonly start: Start<Result>;
  /** The fields that it reads of records. Default: all. */
  readonly reads?: (() => Fields) | undefined;
}

/** A plan with no input. */
export function sourcePlan<T>(name: string, open: (stage: Stage) => Output<T> | Promise<Output<T>>): Plan<T> {
  return new Plan(name, [], { start: (stage) => ({ sinks: [], finish: () => open(stage) }) });
}

/** A plan that stores each of its inputs, and then works on the stores. */
export function storingPlan<T, Input = unknown>(
  name: string,
  inputs: readonly Plan<Input>[],
  finish: (stage: Stage, stores: Store<Input>[]) => Promise<Output<T>>,
): Plan<T> {
  return new Plan<T>(name, inputs, {
    start(stage) {
      const stores = inputs.map(() => stage.store<Input>());
      return { sinks: stores, finish: () => finish(stage, stores) };
    },
  });
}
