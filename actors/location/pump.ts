import { allocation } from "../base/machine/allocation";
import { homeCore } from "../base/machine/home-core";
import { Core } from "./core";
import { type Driver, type Endpoint, RESOLVED } from "./endpoint";
import type { WaitMeter } from "./probe";

/** How often a spinning location lets the event loop run timers and I/O. All times here are milliseconds. */
const VISIT_EVERY = 0.25;
/** The same while other processes compete for the core, when timers run later than this anyway. */
const VISIT_CONTESTED = 2;
/**
 * How long an idle location spins before it sleeps. Sleeping and waking cost about 50 µs, so it spins well past that.
 */
const SPIN_ALONE = 1;
const SPIN_CROWDED = 0.1;
/** While other processes compete, spinning wastes our time slice, so wait only for a peer that is running right now. */
const SPIN_CONTESTED = 0.002;
/** The longest blocking sleep. A shorter one needs a timer before the kernel's next tick, which cost 20% more. */
const NAP = 4;
/** Yield the core after waiting this long. A peer on another core would have answered, so ours may need this core. */
const YIELD_AFTER = 0.015;
/** For this many idle hops the program's own microtasks are probably still running, so they do not count as waiting. */
const BRIEF_HOPS = 2;
const POLLS_PER_HOP = 24;
const LOOKS_PER_HOP = 200;
/**
 * Reading the clock at every hop took 14% of a round trip. So when two readings are less than `BRISK` apart, the next
 * `BLIND_HOPS` hops skip it.
 */
const BRISK = 0.02;
const BLIND_HOPS = 15;

const PARKED = 0;
const HOPPING = 1;
const VISITING = 2;
/** About to watch or to nap, once the program's microtasks have run out. */
const DROWSY = 3;
const STOPPED = 4;

/**
 * Drives a location in its process. It spins as a chain of microtasks ("hops"), so that the program resumes as soon
 * as its message is handled, and no handler runs inside the program's own call. It visits the event loop by the clock,
 * and parks on the transport's doorbell when nothing moves. Where other work competes for its core, it neither yields
 * nor spins for long, and takes a nap before it parks.
 */
export class Pump implements Driver {
  /** Set whenever a message is sent or handled. The pump never clears it; its readers do. */
  moved = false;
  /** Called when it stops being parked. */
  onWake: (() => void) | undefined;
  readonly #location: Endpoint;
  readonly #crowded: boolean;
  readonly #spin: number;
  readonly #core: Core;
  #state = PARKED;
  #contested = false;
  #idleHops = 0;
  #idleSince = 0;
  #visitedAt = 0;
  #lookedAt = 0;
  #blindHops = 0;
  #visit: PromiseWithResolvers<void> | undefined;

  constructor(location: Endpoint) {
    this.#location = location;
    this.#crowded = location.transport.crowded;
    const { locationsOnHost, info } = location;
    this.#core = new Core(
      this.#crowded ? locationsOnHost / allocation().cores : 1,
      homeCore(info.localIndex, locationsOnHost),
    );
    // A supervisor has no core of its own.
    this.#spin = this.#crowded || location.id === location.transport.locations ? SPIN_CROWDED : SPIN_ALONE;
  }

  get parked(): boolean {
    return this.#state === PARKED;
  }

  readonly wake = (): void => {
    this.#idleHops = 0;
    if (this.#state === PARKED || this.#state === DROWSY) this.#resume();
  };

  #resume(): void {
    const wasParked = this.#state === PARKED;
    this.#state = HOPPING;
    if (wasParked) {
      this.#location.transport.disarm();
      this.onWake?.();
      this.#visitedAt = performance.now();
    }
    this.#location.meter?.woke(performance.now());
    RESOLVED.then(this.#hop);
  }

  /** Takes one look at the channels of a parked location, in case a doorbell was missed. */
  glance(): void {
    if (this.#state === PARKED && this.#step()) this.wake();
  }

  pause(): Promise<void> | undefined {
    if (this.#state !== VISITING) return undefined;
    this.#visit ??= Promise.withResolvers();
    return this.#visit.promise;
  }

  breathe(): Promise<void> {
    this.#location.proceed();
    return this.pause() ?? RESOLVED;
  }

  stop(): void {
    this.#state = STOPPED;
    this.#location.transport.disarm();
  }

  readonly #hop = (): void => {
    if (this.#state !== HOPPING) return;
    const location = this.#location;
    let moved = location.step();
    if (this.#idleHops >= BRIEF_HOPS && !this.#crowded && !this.#core.shared && !this.#contested) {
      if (!this.#canLook()) for (let poll = 0; poll < POLLS_PER_HOP && !moved; poll++) moved = location.step();
      else if (!moved && location.transport.look!(LOOKS_PER_HOP)) moved = location.step();
    }
    if (moved) {
      this.moved = true;
      this.#idleHops = 0;
    } else this.#idleHops++;
    if (this.#state !== HOPPING) return;
    if (this.#idleHops <= BRIEF_HOPS && this.#blindHops-- > 0) {
      RESOLVED.then(this.#hop);
      return;
    }
    const now = performance.now();
    const brisk = now - this.#lookedAt < BRISK && location.meter === undefined;
    this.#blindHops = brisk ? BLIND_HOPS : 0;
    this.#lookedAt = now;
    this.#core.keepHome(now);
    const contested = this.#core.isContested(now);
    this.#contested = contested;
    if (this.#idleHops <= BRIEF_HOPS + 1) this.#idleSince = now;
    else if (now - this.#idleSince > (contested ? SPIN_CONTESTED : this.#spin)) {
      if (location.meter !== undefined) this.#tellMeter(location.meter, now, true);
      if (contested && (location.hungry || location.standingBy) && this.#core.mayNap()) {
        this.#state = DROWSY;
        process.nextTick(this.#nap);
      } else this.#park();
      return;
    } else if (!contested && (this.#crowded || this.#core.shared || now - this.#idleSince > YIELD_AFTER)) {
      if (!this.#crowded && this.#canLook() && location.waits > 0 && now - this.#visitedAt < VISIT_EVERY) {
        if (location.meter !== undefined) this.#tellMeter(location.meter, now, false);
        this.#state = DROWSY;
        process.nextTick(this.#watch);
        return;
      }
      this.#core.yield(now);
    }
    if (location.meter !== undefined) this.#tellMeter(location.meter, now, false);
    // A program that waits for no message may be waiting for the event loop.
    if (
      now - this.#visitedAt > (contested ? VISIT_CONTESTED : VISIT_EVERY) ||
      (location.waits === 0 && this.#idleHops > 4 * BRIEF_HOPS)
    ) {
      this.#state = VISITING;
      setImmediate(this.#return);
    } else RESOLVED.then(this.#hop);
  };

  readonly #return = (): void => {
    const visit = this.#visit;
    this.#visit = undefined;
    if (this.#state === VISITING) {
      this.#state = HOPPING;
      this.#visitedAt = performance.now();
      RESOLVED.then(this.#hop);
    }
    visit?.resolve();
  };

  #tellMeter(meter: WaitMeter, now: number, parks: boolean): void {
    const { hungry, standingBy } = this.#location;
    if (this.#idleHops > BRIEF_HOPS && (hungry || standingBy)) meter.idle(now, parks);
    else meter.busy(now);
  }

  /** Whether only a message can give this location something to do, and the transport can look for one. */
  #canLook(): boolean {
    const { transport, outbox } = this.#location;
    return transport.look !== undefined && outbox.isIdle;
  }

  /**
   * The rest of a long wait, up to the next visit of the event loop. Hops would do as well, but they would become hot,
   * and compiling them takes a core from the locations for tens of milliseconds.
   */
  readonly #watch = (): void => {
    if (this.#state !== DROWSY) return;
    const { transport } = this.#location;
    const core = this.#core;
    const until = this.#visitedAt + VISIT_EVERY;
    for (let now = performance.now(); now < until && this.#canLook(); now = performance.now()) {
      core.yield(now);
      if (transport.look!(1)) break;
    }
    this.#resume();
  };

  readonly #nap = (): void => {
    if (this.#state !== DROWSY) return;
    const from = performance.now();
    const roused = this.#location.transport.nap?.(NAP, this.#step);
    this.#core.noteNap(performance.now() - from);
    if (roused) this.wake();
    else if (this.#state === DROWSY) this.#park();
  };

  readonly #step = (): boolean => {
    const moved = this.#location.step();
    if (moved) this.moved = true;
    return moved;
  };

  #park(): void {
    this.#state = PARKED;
    this.#location.transport.arm(this.wake);
    this.glance();
  }
}
