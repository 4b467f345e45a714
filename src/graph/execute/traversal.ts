import { checkInteger, checkNotPromise, checkOptions } from "../../../actors/base/checks";
import { specialise } from "../../../actors/base/specialise";
import type { Handle } from "../../../actors/gang/handle";
import { breathe, probeOf } from "../../../actors/gang/internals";
import { copyValue } from "../../../actors/wire/copy";
import { sumAll } from "../storage/routing";
import { type Adjacency, adjacenciesOf, type Direction, mirrorsFor } from "../storage/shard";
import type { Site } from "../storage/site";
import { type Frontier, type FrontierKind, LevelQueue, makeFrontier } from "./frontier";
import { type Activations, type Batch, receiveVisits, runVertices, visitEdges } from "./loops";
import { enforceOrdering, type Operators, type Ordering, type Step } from "./operators";
import { type Messages, Outbox, VISITS_PER_ROUND } from "./outbox";

export interface LevelOptions {
  /** Levels run between two synchronisations. 0 or 1, the default, is level-synchronous; Infinity is asynchronous. */
  k?: number | undefined;
}

export function checkLevels(call: string, k: unknown = 1): number {
  if (k === Number.POSITIVE_INFINITY) return k;
  return Math.max(1, checkInteger(`${call}: k, unless Infinity,`, k, 0));
}

/** The check of a call whose only option is `k`. */
export const onlyLevels = (call: string, options: LevelOptions) => () => {
  checkOptions(call, options, ["k"]);
  return { k: checkLevels(call, options.k) };
};

interface TraversalOptions {
  /** For traces and progress. */
  name: string;
  k: number;
  direction?: Direction;
  frontier?: FrontierKind;
  ordering?: Ordering;
}

function snapshot(message: unknown): unknown {
  return typeof message === "string" ? message : copyValue(checkNotPromise("execute: an operator", message));
}

const guard = (answer: unknown) => checkNotPromise("execute: the neighbour operator", answer);

/**
 * The k-level-asynchronous engine. A superstep runs the vertex operator on the frontier, which is level 0, and lets
 * visits spread: a vertex that they activate runs at once if its level is below k, and else joins the next frontier.
 * A fence ends the superstep. Constructing one is collective, and it ends with the site's team.
 */
export class Traversal<Message> implements Step {
  superstep = 0;
  private readonly site: Site;
  private readonly name: string;
  private readonly k: number;
  private readonly adjacencies: Adjacency[];
  private readonly operators: Operators<unknown>;
  private readonly frontier: Frontier;
  private readonly queue: LevelQueue;
  private readonly outbox: Outbox;
  private readonly batch: Batch;
  private readonly handle: Handle<Pick<Traversal<Message>, "receive">>;
  private readonly runVertices: typeof runVertices;
  private readonly visitEdges: typeof visitEdges;
  private readonly receiveVisits: typeof receiveVisits;
  /** The level of the vertices that `batch` visits. */
  private level = 1;
  /** Set while a call is emptying the queue. Only that call may use `batch`. */
  private working = false;
  private activatedByHand = 0;
  /** What an operator threw. No operator runs here afterwards. */
  private fault: { error: unknown } | undefined;

  constructor(site: Site, operators: Operators<Message>, options: TraversalOptions) {
    const { name, k, direction = "out", frontier = "list", ordering = "both" } = options;
    const { team, count, ghosts: links } = site;
    this.site = site;
    this.name = name;
    this.k = k;
    this.adjacencies = adjacenciesOf(site, direction);
    const { vertex, neighbour, edge, combine } = operators;
    this.operators = enforceOrdering({ vertex, neighbour, edge, combine } as Operators<unknown>, ordering, count);
    this.frontier = makeFrontier(frontier, count);
    this.queue = new LevelQueue(k > 1 ? count : 0);
    const [senders, numbers] = [new Int32Array(count), new Float64Array(count)];
    this.batch = { senders, numbers, others: new Map(), length: 0, row: 0, column: 0 };
    this.outbox = new Outbox(site, this.operators.combine, (owner, ghosts, messages) => {
      this.handle
        .tell(links.plan.sources[owner]!)
        .receive(team.rank, links.starts[owner]!, this.level, ghosts, messages);
    });
    const callSite = [vertex, neighbour, edge, combine, ordering, frontier, k > 1];
    this.runVertices = specialise(runVertices, ...callSite);
    this.visitEdges = specialise(visitEdges, ...callSite);
    this.receiveVisits = specialise(receiveVisits, ...callSite);
    this.handle = team.gang.register<Pick<Traversal<Message>, "receive">>(this);
  }

  /** Visits that this location has sent to others. */
  get visitsSent(): number {
    return this.outbox.sent;
  }

  activate(vertex: number): void {
    if (vertex !== vertex >>> 0 || vertex >= this.site.count) {
      checkInteger("activate: the vertex's local number", vertex, 0, this.site.count - 1);
    }
    this.activatedByHand++;
    this.frontier.add(vertex);
  }

  /** Collective. Runs supersteps until no vertex is active. */
  async run(): Promise<void> {
    while (await this.step());
  }

  /** Collective. Runs one superstep on the frontier, or on `vertices`. False once there was nothing to pass on. */
  async step(vertices = this.frontier.take()): Promise<boolean> {
    const { team } = this.site;
    const probe = probeOf(team.parent);
    const end = probe.enabled ? probe.begin("superstep", this.name) : undefined;
    // Nobody sends before the sum below, so these vertex operators see none of this superstep's visits.
    this.working = true;
    this.activatedByHand = 0;
    this.prepare(vertices, 0);
    const [active, passedOn] = await sumAll(team, vertices.length, this.batch.length + this.activatedByHand);
    if (passedOn! > 0) {
      await this.work();
      if (this.fault === undefined) await team.gang.fence();
      if (this.fault !== undefined) throw this.fault.error;
    }
    this.working = false;
    if (active! > 0) probe.progress(`${this.name}: supersteps`, ++this.superstep);
    end?.({ active: vertices.length });
    return passedOn! > 0;
  }

  /** Called by other locations. The fence waits for the promise, and so for all that these visits set off. */
  receive(
    sender: number,
    firstGhost: number,
    level: number,
    ghosts: Int32Array,
    messages: Messages,
  ): Promise<void> | undefined {
    if (this.fault !== undefined) return undefined;
    const mirrored = mirrorsFor(this.site, sender);
    try {
      this.receiveVisits(
        ghosts,
        messages,
        firstGhost,
        mirrored,
        this.operators.neighbour,
        this.activationsAt(level),
        guard,
      );
      if (this.working || this.queue.length === 0) return undefined;
      this.working = true;
      this.prepareQueued();
    } catch (error) {
      this.fault = { error };
      return undefined;
    }
    return this.work();
  }

  private activationsAt(level: number): Activations {
    if (level >= this.k) return this.frontier;
    this.queue.level = level;
    return this.queue;
  }

  private prepare(vertices: Int32Array, level: number): void {
    this.runVertices(vertices, this.operators.vertex, this, this.batch, snapshot);
    // With k = Infinity levels need no counting. Giving all vertices the same one makes the batches longer.
    this.level = this.k === Number.POSITIVE_INFINITY ? 1 : level + 1;
  }

  private prepareQueued(): void {
    const level = this.queue.firstLevel;
    this.prepare(this.queue.take(), level);
  }

  /** Sends the prepared batch, and then runs queued vertices until there are none. A failure is left in `fault`. */
  private async work(): Promise<void> {
    const { batch, outbox, operators, site } = this;
    try {
      for (let budget = VISITS_PER_ROUND; this.fault === undefined; this.prepareQueued()) {
        for (const adjacency of this.adjacencies) {
          const backwards = adjacency !== site.outgoing;
          batch.row = 0;
          while (batch.row < batch.length) {
            const activations = this.activationsAt(this.level);
            budget = this.visitEdges(
              batch,
              adjacency,
              backwards,
              budget,
              operators,
              activations,
              outbox,
              snapshot,
              guard,
            );
            if (budget > 0) continue;
            if (operators.combine === undefined) outbox.sendRound();
            await this.pause();
            budget = VISITS_PER_ROUND;
          }
        }
        while (!outbox.isEmpty) {
          outbox.sendRound();
          await this.pause();
        }
        if (this.queue.length === 0) break;
      }
    } catch (error) {
      this.fault ??= { error };
    }
    this.working = false;
  }

  /** Lets visits in, and throws if one of them has failed, or the call has on another location. */
  private async pause(): Promise<void> {
    const { gang, signal } = this.site.team;
    gang.flush();
    await gang.drain();
    await breathe(gang);
    if (this.fault !== undefined) throw this.fault.error;
    signal.throwIfAborted();
  }
}
