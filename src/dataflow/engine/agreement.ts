import type { Gang } from "../../../actors/gang/gang";
import type { Handle } from "../../../actors/gang/handle";
import { breathe, release } from "../../../actors/gang/internals";
import { copyValue } from "../../../actors/wire/copy";

/** A pass runs this long before another's failure cuts it short, so a small job always reports its first fault. */
const PATIENCE_MS = 500;

class Alarm {
  raised = false;

  raise(): void {
    this.raised = true;
  }
}

/**
 * Makes a job fail on every location or on none. Each collective step of a job starts with `share`, and a location
 * that has failed joins the next one with its error, so nobody is left waiting and no message is left over.
 */
export class Agreement {
  readonly #gang: Gang;
  readonly #alarm: Handle<Alarm>;
  #hasFailed = false;

  /** `gang` is the job's own. */
  constructor(gang: Gang) {
    this.#gang = gang;
    this.#alarm = gang.register(new Alarm());
  }

  /** Collective. Every location's value by rank, or the error of the lowest rank that has failed. */
  share<Value>(value: Value): Promise<Value[]> {
    // A value that cannot be sent must fail before the collective starts.
    return this.#vote<Value>({ value: copyValue(value) });
  }

  /** Lets messages in between batches, and gives up on a long pass if another location has failed. */
  async pause(passStarted: number): Promise<void> {
    await breathe(this.#gang);
    if (this.#alarm.local.raised && performance.now() - passStarted > PATIENCE_MS) await this.share(undefined);
  }

  /** Collective, in place of the next `share`. Returns the error that all locations agree on. */
  async fail(error: unknown): Promise<unknown> {
    if (this.#hasFailed) return error;
    try {
      this.#alarm.tellAll().raise();
      await this.#vote({ error: sendable(error) }, error);
    } catch (agreed) {
      return agreed;
    }
    return error;
  }

  dispose(): void {
    release(this.#alarm);
  }

  async #vote<Value>(ballot: { value: Value } | { error: unknown }, original?: unknown): Promise<Value[]> {
    const ballots = await this.#gang.allGather(ballot);
    return ballots.map((each, rank) => {
      if ("value" in each) return each.value;
      this.#hasFailed = true;
      throw rank === this.#gang.rank ? original : each.error;
    });
  }
}

function sendable(error: unknown): unknown {
  try {
    return copyValue(error);
  } catch {
    return error instanceof Error
      ? Object.assign(new Error(error.message), { stack: error.stack })
      : Bun.inspect(error);
  }
}
