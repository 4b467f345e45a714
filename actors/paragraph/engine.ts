import { show } from "../base/checks";
import type { Gang } from "../gang/gang";
import { checkGang } from "../gang/internals";
import { Backlog } from "./backlog";
import { Consumers } from "./consumers";
import { Directory } from "./directory";
import { type Production, SIGNAL, WHOLE } from "./edge";
import { EdgeTable } from "./edge-table";
import { Elements } from "./elements";
import { sendable } from "./errors";
import { Executor } from "./executor";
import { type Labeller, quoteId, type TaskId } from "./ids";
import { diagnose, leftoversOf } from "./leftovers";
import { Link } from "./link";
import { Outcomes, resultsOf } from "./outcomes";
import { Placing } from "./placing";
import { Producers } from "./producers";
import type { Settings } from "./settings";
import { Stealing } from "./stealing";
import { newTask, type Task, type TaskPlan } from "./task";
import { Termination } from "./termination";

/** One location's part of a paragraph: the parts of the protocol, and the life of a run. */
export class Engine {
  /** The user's gang. A paragraph only registers an object there, so it never meets the user's tags or collectives. */
  readonly gang: Gang;
  readonly rank: number;
  readonly size: number;
  readonly settings: Settings;
  readonly label: Labeller;
  readonly consumers: Consumers = new Consumers(this);
  readonly producers: Producers = new Producers(this);
  readonly directory: Directory = new Directory(this);
  readonly elements: Elements = new Elements(this);
  readonly placing: Placing = new Placing(this);
  readonly backlog: Backlog = new Backlog(this);
  readonly stealing: Stealing = new Stealing(this);
  readonly executor: Executor;
  readonly termination: Termination;
  readonly outcomes: Outcomes;
  readonly link: Link;
  readonly aborter = new AbortController();
  /** Nested paragraphs, which are cancelled and disposed with this one. */
  readonly children = new Set<Engine>();
  /** Set as soon as this location knows of a failure. Once `cancelled`, it is the same on every location. */
  failure: { readonly error: unknown } | undefined;
  cancelled = false;
  /** Whether tasks may be added: from the start of a run to its end. */
  open = false;
  /** Whether the tasks being added will run more than once. */
  persisting = false;
  private disposed = false;

  /** Collective, and sends nothing. */
  constructor(gang: Gang, settings: Settings) {
    checkGang(gang);
    this.gang = gang;
    this.rank = gang.rank;
    this.size = gang.size;
    this.settings = settings;
    this.label = (id) => labelSafely(settings.label, id);
    this.executor = new Executor(this);
    this.termination = new Termination(this);
    this.outcomes = new Outcomes(this);
    this.link = new Link(this);
  }

  describe({ id, work, args }: Pick<Task, "id" | "work" | "args">): string {
    if (id !== undefined) return `task ${this.label(id)}`;
    // A defined function is a bound one, and is named so.
    return `task ${work.name.replace(/^bound /, "")}(${args.slice(0, 4).map(show).join(", ")})`;
  }

  /** Makes a task local: opens its edge, subscribes to its inputs, and queues it if they are all here. */
  install(plan: TaskPlan, isChild: boolean, moved?: Production): void {
    const { consumers } = this;
    const task = newTask(plan, new Array(plan.inputs.length));
    this.backlog.grow();
    if (moved !== undefined) this.producers.takeOver(plan.id!, moved);
    else if (plan.id !== undefined) this.producers.open(plan.id, plan.successors);
    for (let slot = 0; slot < plan.inputs.length; slot++) {
      const input = plan.inputs[slot]!;
      if (typeof input !== "object") consumers.consume(task, slot, input, WHOLE);
      else if (input.kind === "filtered") consumers.consume(task, slot, input.id, input.filter);
      else if (input.kind === "constant") task.args[slot] = input.value;
      else {
        task.elements ??= [];
        task.elements.push({ slot, element: input });
      }
    }
    for (let at = 0; at < plan.after.length; at++) consumers.consume(task, 0, plan.after[at]!, SIGNAL);
    if (task.missing === 0) this.executor.enqueue(task, isChild);
  }

  /** Collective. Resolves when no location has anything left to do, or rejects everywhere with the first failure. */
  async runToRest(build: () => unknown, runTasks: boolean): Promise<void> {
    this.open = true;
    await this.executor.run(build, runTasks);
    this.open = false;
    if (this.failure !== undefined) throw this.failure.error;
  }

  /**
   * Collective. Runs the graph, checks that nothing is left over, and shares the results.
   * `reset` prepares another run. It precedes the exchange, so no location can start that run before all are ready.
   */
  async run(build: () => unknown, reset?: () => void): Promise<Map<TaskId, unknown>> {
    await this.runToRest(build, true);
    const mine = { rank: this.rank, ...leftoversOf(this), ...this.executor.results };
    this.executor.results = { ids: [], values: [] };
    reset?.();
    const outcomes = await this.outcomes.share(mine);
    const fault = diagnose(this.label, outcomes);
    if (fault === undefined) return resultsOf(outcomes);
    this.cancel(fault);
    throw fault;
  }

  /** Stops work here at once. Rank 0 picks the one failure that all locations report. */
  fail(error: unknown): void {
    if (this.failure !== undefined) return;
    this.failure = { error };
    if (this.rank === 0) this.onFailed(error);
    else this.link.control(0).failed(sendable(error));
    this.gang.flush();
  }

  onFailed(error: unknown): void {
    if (this.cancelled) return;
    const copy = sendable(error);
    for (let rank = 1; rank < this.size; rank++) this.link.control(rank).cancel(copy);
    this.cancel(error);
  }

  cancel(error: unknown): void {
    if (this.cancelled) return;
    this.cancelled = true;
    this.failure = { error };
    this.backlog.unblock();
    this.executor.stop();
    this.outcomes.abandon(error);
    for (const child of this.children) child.cancel(error);
    this.aborter.abort(error);
  }

  dispose(): void {
    if (this.disposed) return;
    this.disposed = true;
    for (const child of this.children) child.dispose();
    this.consumers.edges = new EdgeTable();
    this.link.dispose();
  }
}

/** Labels are made while an error is being reported, which a second error must not prevent. */
function labelSafely(label: Labeller | undefined, id: TaskId): string {
  try {
    return String((label ?? quoteId)(id));
  } catch {
    return quoteId(id);
  }
}
