import type { SpanCategory } from "../location/probe";
import { BUCKETS, CATEGORIES, Field, Head, MAX_NAMES, MAX_OPEN, type Part, ROW, TEXT_BYTES } from "./part";

export type Details = Record<string, number | string>;

/** The first names are one per category. They stand for waits, for tasks, and for names past the limit. */
const SHARED_NAMES: Partial<Record<SpanCategory, string>> = { wait: "wait", task: "tasks" };
export const WAIT_NAME = CATEGORIES.indexOf("wait");
const TASKS_NAME = CATEGORIES.indexOf("task");

/** Keeps a part's books: totals are always exact, and the longest spans are kept one by one. It reads no clock. */
export class Ledger {
  readonly part: Part;
  readonly #numbers = new Map(CATEGORIES.map((category) => [category, new Map<string, number>()]));
  readonly #freePlaces = Array.from({ length: MAX_OPEN }, (_, place) => place);

  constructor(part: Part) {
    this.part = part;
    const known = part.head[Head.names]!;
    for (let name = CATEGORIES.length; name < known; name++) {
      this.#numbers.get(CATEGORIES[part.names.get(name, Field.kind)]!)?.set(part.names.text(name), name);
    }
    if (known === 0) for (const category of CATEGORIES) this.#addName(category, SHARED_NAMES[category] ?? "(other)");
  }

  numberOf(category: SpanCategory, name: string): number {
    if (category === "task") return TASKS_NAME;
    const numbers = this.#numbers.get(category)!;
    let number = numbers.get(name);
    if (number === undefined) {
      // No one category may use up the names.
      const full = this.part.head[Head.names] === MAX_NAMES || numbers.size >= MAX_NAMES / 4;
      if (full) return CATEGORIES.indexOf(category);
      number = this.#addName(category, name);
      numbers.set(name, number);
    }
    return number;
  }

  /** Notes a span as under way. Returns its place, or -1 if too many are. */
  open(name: number, start: number): number {
    const place = this.#freePlaces.pop();
    if (place === undefined) return -1;
    const { head, open } = this.part;
    open[3 * place + 2] = head[Head.waited]!;
    open[3 * place + 1] = start;
    open[3 * place] = name + 1;
    return place;
  }

  release(place: number): void {
    if (place < 0) return;
    this.part.open[3 * place] = 0;
    this.#freePlaces.push(place);
  }

  /** `label` is for a span whose name is a shared one. */
  addSpan(
    name: number,
    start: number,
    time: number,
    waited: number,
    bytes: number,
    label?: string,
    details?: Details,
  ): void {
    const { head, names, spans } = this.part;
    const totals = names.numbers;
    totals[name * ROW + Field.count]!++;
    totals[name * ROW + Field.time]! += time;
    totals[name * ROW + Field.waited]! += waited;
    totals[name * ROW + Field.bytes]! += bytes;
    if (Number.isFinite(details?.["items"])) totals[name * ROW + Field.items]! += details!["items"] as number;
    if (time < head[Head.shortestKept]!) return;

    if (head[Head.spans] === head[Head.capacity]) this.#dropShorterHalf();
    const row = head[Head.spans]!;
    const at = row * ROW;
    spans.numbers[at + Field.kind] = name;
    spans.numbers[at + Field.start] = start;
    spans.numbers[at + Field.time] = time;
    spans.numbers[at + Field.waited] = waited;
    spans.numbers[at + Field.bytes] = bytes;
    spans.setText(row, label === undefined && details === undefined ? "" : noteOf(label, details));
    head[Head.spans] = row + 1;
  }

  /** Ends the wait that is under way, if there is one. */
  endWait(end: number): void {
    const { head, waits } = this.part;
    const start = head[Head.waitingSince]!;
    if (start < 0) return;
    head[Head.waitingSince] = -1;
    if (end <= start) return;
    head[Head.waited]! += end - start;
    const last = this.#bucketOf(end);
    const width = head[Head.bucketWidth]!;
    for (let bucket = Math.floor(start / width); bucket <= last; bucket++) {
      waits[bucket]! += Math.min(end, (bucket + 1) * width) - Math.max(start, bucket * width);
    }
    this.addSpan(WAIT_NAME, start, end - start, end - start, 0);
  }

  addMemory(time: number, bytes: number): void {
    const { head, memory } = this.part;
    const bucket = this.#bucketOf(time);
    memory[bucket] = Math.max(memory[bucket]!, bytes);
    head[Head.peakMemory] = Math.max(head[Head.peakMemory]!, bytes);
  }

  /** Ends all that is under way, for a location that will not do so itself. */
  cutOff(end: number): void {
    const { head, open } = this.part;
    this.endWait(end);
    this.#bucketOf(end);
    for (let place = 0; place < MAX_OPEN; place++) {
      const [name, start] = [open[3 * place]! - 1, open[3 * place + 1]!];
      if (name < 0) continue;
      const waited = head[Head.waited]! - open[3 * place + 2]!;
      this.addSpan(name, start, end - start, waited, 0, undefined, { unfinished: 1 });
      open[3 * place] = 0;
    }
    head[Head.last] = end;
  }

  /** Widens the buckets until they reach `time`. */
  #bucketOf(time: number): number {
    const { head, waits, memory } = this.part;
    while (time >= BUCKETS * head[Head.bucketWidth]!) {
      for (let bucket = 0; bucket < BUCKETS / 2; bucket++) {
        waits[bucket] = waits[2 * bucket]! + waits[2 * bucket + 1]!;
        memory[bucket] = Math.max(memory[2 * bucket]!, memory[2 * bucket + 1]!);
      }
      waits.fill(0, BUCKETS / 2);
      memory.fill(0, BUCKETS / 2);
      head[Head.bucketWidth]! *= 2;
    }
    return Math.floor(time / head[Head.bucketWidth]!);
  }

  #dropShorterHalf(): void {
    const { head, spans } = this.part;
    const times = new Float64Array(head[Head.spans]!);
    for (let row = 0; row < times.length; row++) times[row] = spans.get(row, Field.time);
    const median = times.toSorted()[times.length >> 1]!;
    let kept = 0;
    for (let row = 0; row < times.length; row++) {
      if (times[row]! > median) spans.numbers.copyWithin(ROW * kept++, ROW * row, ROW * (row + 1));
    }
    head[Head.spans] = kept;
    head[Head.shortestKept] = median;
  }

  #addName(category: SpanCategory, name: string): number {
    const { head, names } = this.part;
    const number = head[Head.names]!;
    names.numbers[number * ROW + Field.kind] = CATEGORIES.indexOf(category);
    names.setText(number, name);
    head[Head.names] = number + 1;
    return number;
  }
}

/** JSON that fits a row: details give way first, and then the end of the label. */
function noteOf(label: string | undefined, details: Details | undefined): string {
  const note = JSON.stringify([label, details]);
  if (Buffer.byteLength(note) <= TEXT_BYTES) return note;
  const entries = Object.entries(details ?? {});
  if (entries.length > 0) return noteOf(label, Object.fromEntries(entries.slice(0, -1)));
  return noteOf(label!.slice(0, Math.min(TEXT_BYTES, label!.length - 8)).toWellFormed(), undefined);
}
