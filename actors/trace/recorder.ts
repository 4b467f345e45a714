import type { PeerTable } from "../base/peer-table";
import type { Link } from "../location/link";
import type { EndSpan, SpanCategory, WaitMeter } from "../location/probe";
import { Ledger } from "./ledger";
import { CATEGORIES, Head, type Part } from "./part";

/** Milliseconds. Reading the resident size takes about 0.01. */
const SAMPLE_EVERY = 5;
/** Idle hops follow each other within microseconds, so in a longer gap some other code ran. */
const LONGEST_IDLE_GAP = 0.05;

/** Records what a running location does. */
export class Recorder implements WaitMeter {
  readonly part: Part;
  readonly #ledger: Ledger;
  readonly #head: Float64Array;
  readonly #links: PeerTable<Link>;
  /** What has been booked for each link. A replaced peer gets a new link, which counts from zero. */
  readonly #booked = new WeakMap<Link, { bytes: number; frames: number }>();
  /** Turns `performance.now()` into the part's time. */
  readonly #shift: number;
  #nextSample = 0;
  #lastIdle = 0;
  #parked = false;

  /** A part that an earlier process of this location left is carried on. */
  constructor(part: Part, links: PeerTable<Link>) {
    this.part = part;
    this.#ledger = new Ledger(part);
    this.#head = part.head;
    this.#links = links;
    this.#shift = performance.timeOrigin - part.head[Head.origin]!;
    const now = this.#now();
    this.#ledger.cutOff(now);
    this.#head[Head.closed] = 0;
    this.#sample(now);
  }

  readonly begin = (category: SpanCategory, name: string): EndSpan => {
    const ledger = this.#ledger;
    const number = ledger.numberOf(category, name);
    const start = this.#now();
    this.#endWait();
    const place = ledger.open(number, start);
    const waitedBefore = this.#head[Head.waited]!;
    const sentBefore = this.#bytesSent();
    let ended = false;
    return (details) => {
      if (ended) return;
      ended = true;
      const end = this.#now();
      this.#endWait();
      ledger.release(place);
      const waited = this.#head[Head.waited]! - waitedBefore;
      const bytes = Math.max(0, this.#bytesSent() - sentBefore);
      ledger.addSpan(number, start, end - start, waited, bytes, number < CATEGORIES.length ? name : undefined, details);
      if (end >= this.#nextSample) this.#sample(end);
    };
  };

  idle(from: number, parks: boolean): void {
    const head = this.#head;
    if (from + this.#shift - this.#lastIdle > LONGEST_IDLE_GAP) this.#endWait();
    if (head[Head.waitingSince]! < 0) head[Head.waitingSince] = from + this.#shift;
    if (parks || from + this.#shift >= this.#nextSample) this.#sample(from + this.#shift);
    this.#lastIdle = this.#now();
    this.#parked = parks;
  }

  busy(now: number): void {
    this.#endWait();
    if (now + this.#shift >= this.#nextSample) this.#sample(now + this.#shift);
  }

  woke(now: number): void {
    this.#lastIdle = now + this.#shift;
    this.#parked = false;
  }

  close(): void {
    if (this.#head[Head.closed]) return;
    const now = this.#now();
    this.#endWait();
    this.#sample(now);
    this.#ledger.cutOff(now);
    this.#head[Head.peakMemory] = Math.max(this.#head[Head.peakMemory]!, 1024 * process.resourceUsage().maxRSS);
    this.#head[Head.closed] = 1;
  }

  #now(): number {
    return performance.now() + this.#shift;
  }

  #endWait(): void {
    if (this.#head[Head.waitingSince]! >= 0) this.#ledger.endWait(this.#parked ? this.#now() : this.#lastIdle);
  }

  #bytesSent(): number {
    const own = this.#head[Head.id]!;
    let bytes = 0;
    for (const link of this.#links.values()) if (link.destination !== own) bytes += link.bytesSent;
    return bytes;
  }

  #sample(now: number): void {
    const { sent } = this.part;
    this.#head[Head.last] = now;
    if (now >= this.#nextSample) {
      this.#nextSample = now + SAMPLE_EVERY;
      this.#ledger.addMemory(now, process.memoryUsage.rss());
    }
    for (const link of this.#links.values()) {
      if (2 * link.destination >= sent.length) continue;
      const booked = this.#booked.get(link);
      if (booked?.bytes === link.bytesSent) continue;
      sent[2 * link.destination]! += link.bytesSent - (booked?.bytes ?? 0);
      sent[2 * link.destination + 1]! += link.framesSent - (booked?.frames ?? 0);
      this.#booked.set(link, { bytes: link.bytesSent, frames: link.framesSent });
    }
  }
}
