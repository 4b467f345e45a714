import { LocationLostError } from "../base/errors";
import { popHeap, pushHeap } from "../base/heap";
import type { Location } from "../location/location";
import { Port } from "../location/ports";
import type { Job, JobQueue } from "./job";
import { LANE_SHIFT, type Results, type Turnstile } from "./protocol";
import { Reserves } from "./reserves";
import { type Processes, Seat } from "./seat";

const LOOK_EVERY_MS = 5;

const goesFirst = (some: Job, other: Job) =>
  some.priority === other.priority ? some.order < other.order : some.priority > other.priority;

/**
 * Gives each free location a batch from the job of the highest priority. Among equals, calls go in the order made, and
 * a map or a stream goes to the back after each batch, so that an endless one holds up nothing.
 */
export class TaskScheduler implements JobQueue {
  readonly jobs = new Set<Job>();
  /** Called when the host starts to wait for a location. */
  onWait = () => {};
  readonly #host: Location;
  /** Two for each location. */
  readonly #seats: Seat[];
  readonly #reserves = new Reserves();
  /** A seat of each location that has no batch. The last to become free is the first to be used, as it is still awake. */
  #free: Seat[] = [];
  readonly #queue: Job[] = [];
  #order = 0;
  /** Set while a call further up the stack is going to dispatch. */
  #busy = false;
  /** Whether tasks wait for a free location. All may be busy with tasks that nobody waits for any more. */
  #starved = false;
  #looker: Timer | undefined;

  constructor(host: Location, processes: Processes) {
    this.#host = host;
    this.#seats = host.transport.hosts.flatMap((_, id) => [0, 1].map((lane) => new Seat(id, lane, host, processes)));
    for (const [index, seat] of this.#seats.entries()) seat.other = this.#seats[index ^ 1]!;
    const queued = () => (this.#starved ? [`a free location for ${this.#queue[0]?.name}`] : []);
    host.services.push({ describeWaits: () => [...this.#seats.flatMap((seat) => seat.waitsFor), ...queued()] });
    host.listen(Port.taskResults, (results: Results, id, bytes) => {
      const seat = this.#seats[2 * id + (results[0] >> LANE_SHIFT)]!;
      const wasBusy = this.#busy;
      this.#busy = true;
      if (seat.receive(results, bytes)) this.#vacated(seat);
      this.#busy = wasBusy;
      this.#dispatch();
    });
  }

  #vacated(seat: Seat): void {
    if (seat.other.job === undefined) {
      this.#reserves.forget(seat);
      this.#free.push(seat);
    } else {
      this.#reserves.offer(seat);
      this.#keepLooking();
    }
  }

  /** Whether no job has been queued since this one. */
  isLatest(job: Job): boolean {
    return job.order === this.#order;
  }

  offer(job: Job): void {
    if (job.queued) return;
    this.#enqueue(job);
    this.#dispatch();
  }

  #enqueue(job: Job): void {
    if (job.order === 0 || !job.separate) job.order = ++this.#order;
    job.queued = true;
    pushHeap(this.#queue, job, goesFirst);
  }

  #dispatch(): void {
    if (this.#busy) return;
    this.#busy = true;
    while (this.#serveFirstJob() || this.#reserves.recallOne(this.#free.length > 0, this.#queue[0]));
    this.#busy = false;
    if (this.#starved === this.#queue.length > 0) return;
    this.#starved = !this.#starved;
    this.#host.waits += this.#starved ? 1 : -1;
    if (this.#starved) this.onWait();
  }

  /** Says whether there was a job, and a seat for it. */
  #serveFirstJob(): boolean {
    const job = this.#queue[0];
    const isReserve = this.#free.length === 0;
    const seat = job && (isReserve ? this.#reserves.placeFor(job) : this.#free.at(-1));
    if (job === undefined || (seat === undefined && !job.ended)) return false;
    popHeap(this.#queue, goesFirst);
    // Without a turnstile the host cannot tell which task of a batch overruns, so tasks with a timeout go one at a
    // time.
    const alone = job.options.timeout !== undefined && seat?.turnstile === undefined;
    const lot = job.ended ? undefined : job.take(alone ? 1 : job.pace.size);
    job.queued = false;
    if (seat === undefined || job.ended) return true;
    if (job.mayHaveTasks) this.#enqueue(job);
    if (lot === undefined) return true;
    this.onWait();
    seat.send(job, lot);
    if (isReserve) this.#reserves.use(seat);
    else {
      this.#free.pop();
      if (!job.separate) this.#reserves.offer(seat.other);
      this.#keepLooking();
    }
    return true;
  }

  #keepLooking(): void {
    this.#looker ??= setInterval(() => this.#look(), LOOK_EVERY_MS);
  }

  #look(): void {
    const timer = this.#looker;
    this.#looker = undefined;
    const again = this.#seats.filter((seat) => !this.#reserves.holds(seat) && seat.look()).length > 0;
    if (again && this.#looker === undefined) this.#looker = timer;
    else clearInterval(timer);
  }

  withdraw(job: Job, force: boolean): void {
    for (const seat of this.#seats) if (seat.job === job) seat.cancel(force);
    this.#dispatch();
  }

  /** The location's process has loaded the module. It has a turnstile if it shares memory with the host. */
  ready(id: number, turnstile?: Turnstile): void {
    const seat = this.#seats[2 * id]!;
    seat.turnstile = seat.other.turnstile = turnstile;
    if (!this.#free.some((free) => free.id === id)) this.#free.unshift(seat);
    this.#dispatch();
  }

  /** The location's process has died. Says whether a task was running there. */
  lost(id: number, { message, cause }: Error): boolean {
    this.#free = this.#free.filter((seat) => seat.id !== id);
    const seats = this.#seats.slice(2 * id, 2 * id + 2);
    this.#reserves.forget(seats[0]!);
    const errorFor = (label: string) =>
      new LocationLostError(`${label} failed: ${message}`, cause === undefined ? {} : { cause });
    return seats.filter((seat) => seat.lost(errorFor)).length > 0;
  }

  /** Fails every task. With `force`, those that do not stop are killed. */
  failAll(reason: unknown, force = false): void {
    const wasBusy = this.#busy;
    this.#busy = true;
    for (const job of this.jobs) job.fail(reason);
    if (force) for (const seat of this.#seats) if (seat.job !== undefined) seat.cancel(true);
    this.#busy = wasBusy;
    this.#dispatch();
  }

  stop(): void {
    clearInterval(this.#looker);
    for (const seat of this.#seats) seat.clearTimers();
  }
}
