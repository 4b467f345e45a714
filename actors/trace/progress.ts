import type { Location } from "../location/location";
import { Port } from "../location/ports";

/** In milliseconds. Work that ends before `SHOW_AFTER` is never shown. */
const SHOW_AFTER = 400;
const SEND_EVERY = 100;

/** How far a location has come, or null once it is done. */
type Progress = { label: string; done: number; total: number | undefined; elapsed: number } | null;

/** A location's side: tells the supervisor now and then. It keeps no timer, which would hide a deadlock. */
export function progressSender(location: Location) {
  return throttled((progress) => {
    if (!location.outbox.closed) location.signal(location.transport.locations, Port.trace, progress).flush();
  });
}

function throttled(show: (progress: Progress) => void) {
  let started: number | undefined;
  let due = 0;
  let shown = false;
  const send = (progress: Progress) => {
    shown = progress !== null;
    show(progress);
  };
  return {
    progress(label: string, done: number, total?: number): void {
      const now = performance.now();
      if (started === undefined) [started, due] = [now, now + SHOW_AFTER];
      if (now < due) return;
      due = now + SEND_EVERY;
      send({ label, done, total, elapsed: now - started });
    },
    progressDone(): void {
      started = undefined;
      if (shown) send(null);
    },
  };
}

const ERASE_LINE = "\r\x1b[K";
const BAR_WIDTH = 20;

/** The supervisor's side: one line on its error output, for the lowest location that is at work. */
export class ProgressLine {
  readonly #latest = new Map<number, Progress>();
  #drawn = false;
  #lastOwnId: number;

  constructor(supervisor: Location) {
    this.#lastOwnId = supervisor.id;
    supervisor.listen(Port.trace, (progress: Progress, id) => this.#update(id, progress));
    supervisor.services.push({ lost: (id) => this.#update(id, null) });
  }

  /** For work that this process counts itself. The oldest such work is shown, unless a location has some. */
  ownWork() {
    const id = ++this.#lastOwnId;
    return throttled((progress) => this.#update(id, progress));
  }

  /** For a stream that is about to be written to. The next report draws the line again. */
  makeRoom(stream: NodeJS.WriteStream): NodeJS.WriteStream {
    this.erase();
    return stream;
  }

  erase(): void {
    if (this.#drawn) process.stderr.write(ERASE_LINE);
    this.#drawn = false;
  }

  #update(id: number, progress: Progress): void {
    if (progress === null) this.#latest.delete(id);
    else this.#latest.set(id, progress);
    const lowest = Math.min(...this.#latest.keys());
    const shown = this.#latest.get(lowest);
    if (!shown) this.erase();
    else if (id <= lowest) {
      process.stderr.write(ERASE_LINE + progressText(shown, (process.stderr.columns || 80) - 1));
      this.#drawn = true;
    }
  }
}

export function progressText({ label, done, total, elapsed }: NonNullable<Progress>, columns: number): string {
  const count = (value: number) => value.toLocaleString("en-US");
  const filled = total ? Math.round(BAR_WIDTH * Math.max(0, Math.min(1, done / total))) : 0;
  const amount = total
    ? `[${"#".repeat(filled).padEnd(BAR_WIDTH, "-")}] ${count(done)} / ${count(total)}`
    : count(done);
  const figures = `  ${amount}  ${(elapsed / 1000).toFixed(1)} s`;
  // A label may be a user's, and must neither command the terminal nor wrap the line.
  const letters = [...label.replace(/\p{C}/gu, " ")].slice(0, columns);
  while (letters.length > 0 && Bun.stringWidth(letters.join("")) + figures.length > columns) letters.pop();
  return letters.join("") + figures.slice(0, columns);
}
