/*
 * A scheduler gives notice by a signal before it kills a job. A program that listens for it can save its work, and
 * then end the job in good order from the middle of its course.
 */
import type { Gang } from "../gang/gang";
import type { Program, World } from "../gang/program";

export const NOTICE_SIGNALS = ["SIGUSR1", "SIGTERM"] as const;
/** EX_TEMPFAIL of sysexits.h: the job is not done, and should be started again. */
export const STOPPED_CODE = 75;
/** What a program that ended on notice gives in place of a result. */
export const STOPPED = Symbol("stopped");

export interface Notice {
  /** Whether this process has had one of the signals. */
  readonly hasCome: boolean;
  /** Every location must call it. It never resolves, and the code below `spmd` does not run. */
  endJob(): Promise<never>;
  stopListening(): void;
}

/** Tells a supervisor that one more listener has begun, or one has stopped. */
type Announce = (change: 1 | -1) => void;

// Signals go to a whole process, which serves only one job of `spmd`, so a module variable can hold that job.
let job: { gang: Gang; announce: Announce; stop: () => void } | undefined;

/** Runs the program of `spmd`. If it ends on notice, this sets the exit code. */
export function runUntilNotice<Result>(world: World, program: Program<Result>, announce: Announce = () => {}) {
  const stopped = Promise.withResolvers<typeof STOPPED>();
  job = { gang: world.gang, announce, stop: () => stopped.resolve(STOPPED) };
  return Promise.race([world.run(program), stopped.promise]);
}

/** Undefined unless `gang` is the one that `spmd` gave, since no other has a job of its own to end. */
export function listenForNotice(gang: Gang): Notice | undefined {
  if (job?.gang !== gang) return undefined;
  const { announce, stop } = job;
  let canStop = true;
  const hear = () => {
    notice.hasCome = true;
  };
  const notice = {
    hasCome: false,
    endJob() {
      // The signal may yet come to this process, or come again, and must not kill it then.
      canStop = false;
      process.exitCode = STOPPED_CODE;
      stop();
      return new Promise<never>(() => {});
    },
    stopListening() {
      if (!canStop || notice.hasCome) return;
      canStop = false;
      announce(-1);
      for (const signal of NOTICE_SIGNALS) process.off(signal, hear);
    },
  };
  for (const signal of NOTICE_SIGNALS) process.on(signal, hear);
  announce(1);
  return notice;
}

/** The supervisor's side: it passes the signals on to the locations that listen, for as long as there are any. */
export class NoticeRelay {
  readonly #counts = new Map<number, number>();
  readonly #send: (id: number, signal: NodeJS.Signals) => void;

  constructor(send: (id: number, signal: NodeJS.Signals) => void) {
    this.#send = send;
  }

  /** Whether `signal` is passed on now, and so must not stop the job. */
  takes(signal: NodeJS.Signals): boolean {
    return this.#counts.size > 0 && (NOTICE_SIGNALS as readonly string[]).includes(signal);
  }

  count(id: number, change: number): void {
    const [wasListening, count] = [this.#counts.size > 0, (this.#counts.get(id) ?? 0) + change];
    if (count > 0) this.#counts.set(id, count);
    else this.#counts.delete(id);
    if (this.#counts.size === 0) this.close();
    else if (!wasListening) for (const signal of NOTICE_SIGNALS) process.on(signal, this.#pass);
  }

  close(): void {
    for (const signal of NOTICE_SIGNALS) process.off(signal, this.#pass);
  }

  readonly #pass = (signal: NodeJS.Signals): void => {
    for (const id of this.#counts.keys()) this.#send(id, signal);
  };
}
