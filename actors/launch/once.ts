import type { AsyncLocalStorage } from "node:async_hooks";
import { checkFunction } from "../base/checks";
import { ArgumentError } from "../base/errors";
import { detectLauncher } from "../transport/mpi/launcher";
import { sendableFailure } from "../wire/copy";
import { isInspected } from "./debugging";
import { fromBytes, inheritedOutcomes, type Outcomes, toBytes } from "./once-outcomes";
import { ownTicket } from "./ticket";

export const RUN_AGAIN =
  "Each location runs the script again from its first line, so the code above spmd runs in every process. Wrap what " +
  'must happen only once, such as reading standard input, making a file or taking a port, in once from "paragang": ' +
  "const value = await once(() => ...).";

/** How long other ranks hold back a failure, so that rank 0 can end the job with it first. */
const HOLD_BACK_MS = 300;

/** "setup" above `spmd`; "alone" in code that only this process runs; "program" inside a location. */
type Stage = "setup" | "alone" | "program";

// A process runs one script, so module variables can hold its state.
let stage: Stage = "setup";
const recorded: Outcomes = new Map();
const unfinished = new Set<Promise<unknown>>();
/**
 * Set in a process that does not run the functions itself: the outcomes that another process recorded. Each is used
 * once.
 */
let replayed: Outcomes | undefined;
let inside: AsyncLocalStorage<true> | undefined;

export function setStage(next: Stage): void {
  stage = next;
}

/** For the exit of an MPI rank, which has no supervisor to say this. An uncaught error gives code 1. */
export function explainEarlyExit(code: number): void {
  if (code !== 1 || stage !== "setup" || recorded.size > 0) return;
  console.error(`paragang: rank ${detectLauncher()?.rank} failed before it reached spmd. ${RUN_AGAIN}`);
}

/** The outcomes of the calls so far, once all have finished. Calls from inside one of them do not wait for it. */
export async function onceOutcomes(): Promise<Outcomes> {
  if (inside?.getStore() === undefined) await Promise.allSettled(unfinished);
  return recorded;
}

/** For a rank that is about to load a pool's module, which may make the script's calls again. */
export function replayOnce(): void {
  replayed = recorded;
  stage = "setup";
}

/**
 * For code above `spmd`, which every process runs: `work` runs in one process of the job, and each gets a copy of its
 * value, or its error. Every process must make the same calls. Use it to read standard input, or to make a folder.
 */
export async function once<Value>(work: () => Value | Promise<Value>): Promise<Value> {
  checkFunction("once: the work", work);
  if (stage === "program") {
    throw new ArgumentError("once is for the code above spmd. In a program, do the work on rank 0, and broadcast it.");
  }
  if (inside?.getStore()) return work();
  const text = String(work);
  const ticket = ownTicket();
  if (ticket !== undefined) replayed ??= ticket.inherits ? inheritedOutcomes() : new Map();
  const launcher = stage === "setup" && replayed === undefined ? detectLauncher() : undefined;
  let bytes: Uint8Array;
  if (replayed !== undefined) bytes = replay(replayed, text);
  else if (launcher === undefined) bytes = await record(text, perform(work));
  else {
    // Loaded at once, since ranks must make their calls in one order.
    const { shareFromRankZero } = require("./mpi-prelude") as typeof import("./mpi-prelude");
    bytes = await record(
      text,
      shareFromRankZero(launcher, text, () => perform(work)),
    );
  }
  const [failed, value] = fromBytes(bytes) as [boolean, Value];
  if (failed && launcher !== undefined && launcher.rank > 0) await Bun.sleep(HOLD_BACK_MS);
  if (failed) throw value;
  return value;
}

async function perform(work: () => unknown): Promise<Uint8Array> {
  inside ??= new (require("node:async_hooks") as typeof import("node:async_hooks")).AsyncLocalStorage();
  try {
    return toBytes([false, await inside.run(true, work)], "once's outcome");
  } catch (error) {
    return toBytes([true, sendableFailure(error, 0)], "once's error");
  }
}

async function record(text: string, outcome: Promise<Uint8Array>): Promise<Uint8Array> {
  const calls = recorded.get(text) ?? [];
  const place = calls.push(undefined) - 1;
  recorded.set(text, calls);
  const stored = outcome.then((bytes) => {
    calls[place] = bytes;
    return bytes;
  });
  unfinished.add(stored);
  return stored.finally(() => unfinished.delete(stored));
}

function replay(outcomes: Outcomes, text: string): Uint8Array {
  // Under a debugger, Bun transpiles a function to another text. Calls are then matched by their order.
  const calls = outcomes.get(text) ?? (isInspected() ? outcomes.values().find(({ length }) => length > 0) : undefined);
  const bytes = calls?.shift();
  if (bytes !== undefined) return bytes;
  throw new ArgumentError(
    `this location called once(${text.slice(0, 80)}), but the process that started it had made no such call. Every ` +
      "process must make the same calls of once, before spmd or launch.",
  );
}
