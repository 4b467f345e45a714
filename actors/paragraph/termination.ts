import { childrenOf, parentOf } from "../base/tree";
import type { Engine } from "./engine";

export const AGAIN = 0;
/** Nothing can happen, except that some callers wait in `drain`. */
export const STALLED = 1;
export const FINISHED = 2;

export type Verdict = typeof AGAIN | typeof STALLED | typeof FINISHED;

/**
 * Detects that the graph has come to rest, by Mattern's four counters. Waves sum the messages sent and received up a
 * tree, and only idle locations pass them on. If one wave's receipts equal the next one's sends, all were idle between.
 */
export class Termination {
  private readonly engine: Engine;
  private readonly children: readonly number[];
  private reports = 0;
  private sent = 0;
  private received = 0;
  private draining = 0;
  private awaitingVerdict = false;
  private receivedLastWave = 0;

  constructor(engine: Engine) {
    this.engine = engine;
    this.children = childrenOf(engine.rank, engine.size);
  }

  /** Whether the current wave waits for this location. */
  get due(): boolean {
    return !this.awaitingVerdict && this.reports === this.children.length;
  }

  /** Passes the wave on. Call only when it is due and this location is idle. */
  report(): void {
    const { link, backlog, rank } = this.engine;
    const sent = this.sent + link.sent;
    const received = this.received + link.received;
    const draining = this.draining + backlog.waiting;
    this.reports = this.sent = this.received = this.draining = 0;
    if (rank > 0) {
      this.awaitingVerdict = true;
      link.control(parentOf(rank)).report(sent, received, draining);
      return;
    }
    const atRest = sent === this.receivedLastWave;
    this.receivedLastWave = received;
    if (!atRest) this.onVerdict(AGAIN);
    else this.onVerdict(draining > 0 ? STALLED : FINISHED);
  }

  onReport(sent: number, received: number, draining: number): void {
    this.reports++;
    this.sent += sent;
    this.received += received;
    this.draining += draining;
    this.engine.executor.wake();
  }

  onVerdict(verdict: Verdict): void {
    const { link, backlog, executor } = this.engine;
    this.awaitingVerdict = false;
    for (const child of this.children) link.control(child).verdict(verdict);
    if (verdict === STALLED) backlog.unblock();
    if (verdict === FINISHED) executor.stop();
    executor.wake();
  }
}
