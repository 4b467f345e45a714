/*
 * What MPI ranks do together above `spmd`. Each step starts with all ranks saying which step it is, so that a rank that
 * exits or skips a `once` never leaves the others waiting.
 */
import { ArgumentError } from "../base/errors";
import type { Launcher } from "../transport/mpi/launcher";
import { failureText } from "./failure-text";
import { Rank } from "./mpi-rank";
import { setStage } from "./once";
import { checkBunVersion } from "./supervisor";

/** A step is one of these, or a positive hash of a function's text. */
const [JOIN, EXIT] = [-1, -2];
const LONGEST_BROADCAST = 2 ** 30;

class Prelude {
  readonly rank: Rank;
  #queue: Promise<unknown> = Promise.resolve();

  constructor(launcher: Launcher) {
    checkBunVersion();
    this.rank = new Rank(launcher);
    process.on("exit", this.#onExit);
  }

  /** Steps take turns, so that all ranks make them in one order. */
  inTurn<Result>(step: () => Result | Promise<Result>): Promise<Result> {
    const done = this.#queue.then(step);
    this.#queue = done.catch(() => {});
    return done;
  }

  /** Blocks until every rank has come to a step. If it is an exit for any of them, all exit. */
  meet(step: number): void {
    const { world } = this.rank;
    world.waitForAll();
    const steps = world.integerOfEach(step);
    if (step === JOIN || steps.includes(EXIT)) process.off("exit", this.#onExit);
    if (steps.every((each) => each === step) && step !== EXIT) return;
    const other = steps.findIndex((each) => each !== steps[0]);
    if (steps[0] === EXIT) {
      world.close();
      if (step !== EXIT) process.exit(0);
      return;
    }
    const fault = steps[other] === EXIT ? "exited" : "did not make the same calls of once as rank 0";
    const error = new ArgumentError(`rank ${other} ${fault} before it reached spmd or launch`);
    this.rank.fail(world.rank === 0 ? failureText(error) : undefined);
  }

  /** Rank 0's bytes. */
  broadcast(mine: Uint8Array | undefined): Uint8Array {
    const { world } = this.rank;
    const { mpi } = world;
    const length = world.agreeOn(mine?.length ?? 0);
    const bytes = mine ?? new Uint8Array(length);
    for (let at = 0; at < length; at += LONGEST_BROADCAST) {
      const piece = bytes.subarray(at, at + LONGEST_BROADCAST);
      mpi.check("Bcast", mpi.call.Bcast(piece, piece.length, mpi.constants.BYTE, 0, world.comm));
    }
    return bytes;
  }

  readonly #onExit = (code: number): void => {
    if (code === 0) this.meet(EXIT);
    else this.rank.abort(code);
  };
}

// MPI can start only once in a process.
let prelude: Prelude | undefined;
let joined = false;

/** Collective: runs `work` on rank 0, and gives every rank its bytes. `text` must be the same on all. */
export function shareFromRankZero(launcher: Launcher, text: string, work: () => Promise<Uint8Array>) {
  prelude ??= new Prelude(launcher);
  const steps = prelude;
  return steps.inTurn(async () => {
    const mine = steps.rank.world.rank === 0 ? await work() : undefined;
    steps.meet(Bun.hash.xxHash32(text) >>> 1);
    return steps.broadcast(mine);
  });
}

/** Collective: ends the prelude, for `spmd` or for a pool of all ranks. */
export async function joinJob(launcher: Launcher): Promise<Rank> {
  if (joined) {
    throw new ArgumentError(
      "the ranks of an MPI job can be used once, by spmd or by launch with cluster: true. If the pool's module is " +
        "the script itself, put the host's code under `if (import.meta.main)`.",
    );
  }
  joined = true;
  prelude ??= new Prelude(launcher);
  const steps = prelude;
  await steps.inTurn(() => steps.meet(JOIN));
  setStage("alone");
  return steps.rank;
}
