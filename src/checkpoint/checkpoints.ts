import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { checkFlag, checkFunction, checkOptions, show } from "../../actors/base/checks";
import { ArgumentError, DisposedError } from "../../actors/base/errors";
import type { Gang } from "../../actors/gang/gang";
import { breathe, checkGang } from "../../actors/gang/internals";
import { listenForNotice, type Notice } from "../../actors/launch/notice";
import { StorageSlot } from "../../actors/location/storage";
import { StorageError } from "../../actors/store/errors";
import { together } from "../../actors/team/team";
import { checkPath, type Path } from "../formats/list-files";
import { CheckpointFolder } from "./files/folder";
import { writeManifest } from "./files/manifest";
import { restoreFrom } from "./restore";
import { agreeOnContents, saveParts } from "./save";

export interface CheckpointOptions {
  /** The milliseconds from the end of one save until `due` is true again. Default: five minutes. */
  readonly interval?: number | undefined;
  /** Change it when the program's state changes its shape or meaning: `restore` refuses any other. Default: 1. */
  readonly version?: number | string | undefined;
  /** Whether SIGUSR1 and SIGTERM make a save due, and end the job after it with exit code 75. Default: true. */
  readonly signals?: boolean | undefined;
}

export interface RestoreOptions {
  /**
   * The functions that containers were made with, by the container's path in the state: a DMap's `combine`, or an edge
   * property's `initial`. A container that needs its function and has none throws.
   */
  readonly functions?: Readonly<Record<string, (...args: never[]) => unknown>> | undefined;
}

/** A folder of checkpoints. All calls but `dispose` are collective; await each before the gang's next call. */
export interface Checkpoints extends Disposable {
  /**
   * Whether the interval has passed or a signal has come. The locations exchange one small message, so all get the same
   * answer.
   */
  due(): Promise<boolean>;
  /**
   * Resolves once the state is on disk. It may hold containers, and plain values that are the same on every location.
   * If it fails, the earlier checkpoints stay. After a signal it ends the job instead of resolving.
   */
  save(state: object): Promise<void>;
  /** The last state that is sound, or undefined if none was ever saved. It is not checked against `State`. */
  restore<State extends object = Record<string, unknown>>(options?: RestoreOptions): Promise<State | undefined>;
  /** Local. Lets another job have the folder, as the end of this one does. The checkpoints stay. */
  dispose(): void;
}

const FIVE_MINUTES = 300_000;

const stillOpen = new StorageSlot(() => new Set<OpenCheckpoints>(), {
  dispose(all) {
    for (const checkpoints of all) checkpoints.close();
  },
});

const either = (some: boolean, other: boolean) => some || other;

class OpenCheckpoints implements Checkpoints {
  readonly #gang: Gang;
  #path = "";
  #interval = FIVE_MINUTES;
  #version: number | string = 1;
  /** On rank 0. */
  #folder: CheckpointFolder | undefined;
  #notice: Notice | undefined;
  #since = performance.now();
  #isBusy = false;
  #isDisposed = false;

  constructor(gang: Gang) {
    this.#gang = gang;
    gang.storage.get(stillOpen).add(this);
  }

  open(folder: Path, options: CheckpointOptions | undefined): Promise<void> {
    const call = "openCheckpoints";
    return together(this.#gang, call, async (team) => {
      checkOptions(call, options, ["interval", "version", "signals"]);
      const { interval = FIVE_MINUTES, version = 1 } = options ?? {};
      if (typeof interval !== "number" || !(interval >= 0)) {
        throw new ArgumentError(`${call}: interval must be a number of milliseconds; got ${show(interval)}`);
      }
      if (typeof version !== "string" && !Number.isFinite(version)) {
        throw new ArgumentError(`${call}: version must be a number or a string; got ${show(version)}`);
      }
      const hearsSignals = checkFlag(`${call}: signals`, options?.signals, true);
      [this.#path, this.#interval, this.#version] = [resolve(checkPath(folder)), interval, version];
      team.alike(this.#path, "the folder");
      team.alike(show({ version, signals: hearsSignals }), "the options");
      await team.meet();
      if (hearsSignals) this.#notice = listenForNotice(this.#gang);
      if (team.rank === 0) this.#folder = await CheckpointFolder.open(this.#path);
      await team.meet();
      if (!existsSync(this.#path)) {
        throw new StorageError(
          "disk",
          `rank ${team.rank} does not see ${this.#path}; name a folder that all hosts share`,
        );
      }
    });
  }

  due(): Promise<boolean> {
    return together(this.#gang, "checkpoints.due", async (team) => {
      this.#checkOpen(team.call);
      // A signal is heard only when the event loop turns, which a loop of computing steps may never let it do.
      await breathe(this.#gang);
      return team.conclude(this.#notice?.hasCome === true || performance.now() - this.#since >= this.#interval, either);
    });
  }

  save(state: object): Promise<void> {
    return this.#alone("checkpoints.save", async () => {
      const gang = this.#gang;
      let draft: string | undefined;
      let isLast: boolean;
      try {
        const contents = await together(gang, "checkpoints.save", async (team) => {
          this.#checkOpen(team.call);
          const agreed = await agreeOnContents(team, state);
          draft = await team.decide(() => this.#folder!.begin());
          return agreed;
        });
        const parts = await saveParts(gang, this.#path, draft!, contents);
        isLast = await together(gang, "checkpoints.save (the manifest)", async (team) => {
          if (team.rank === 0) {
            writeManifest(
              join(this.#path, draft!),
              { version: this.#version, locations: gang.size, parts },
              contents.bytes,
            );
            this.#folder!.commit(draft!);
          }
          await breathe(gang);
          return team.conclude(this.#notice?.hasCome === true, either);
        });
      } catch (error) {
        if (draft !== undefined) this.#folder?.discard(draft);
        throw error;
      }
      if (!isLast) return;
      if (gang.rank === 0) console.error(`paragang: stopping on a signal; the state is saved in ${this.#path}`);
      await this.#notice!.endJob();
    });
  }

  restore<State extends object>(options?: RestoreOptions): Promise<State | undefined> {
    return this.#alone("checkpoints.restore", async () => {
      const names = await together(this.#gang, "checkpoints.restore", (team) => {
        this.#checkOpen(team.call);
        checkOptions(team.call, options, ["functions"]);
        for (const [path, fn] of Object.entries(options?.functions ?? {})) checkFunction(`${team.call}: ${path}`, fn);
        return team.decide(() => this.#folder!.committed());
      });
      const faults: string[] = [];
      for (const name of names) {
        try {
          const state = await restoreFrom(this.#gang, join(this.#path, name), this.#version, options?.functions ?? {});
          if (this.#folder === undefined) return state as State;
          this.#folder.latestSound = name;
          for (const fault of faults) console.warn(`paragang: passing over a damaged checkpoint for ${name}: ${fault}`);
          return state as State;
        } catch (error) {
          if (!(error instanceof StorageError && error.reason === "damaged")) throw error;
          faults.push(error.message);
        }
      }
      if (faults.length === 0) return undefined;
      throw new StorageError(
        "damaged",
        `no checkpoint is sound: ${faults.join("; ")}. To start afresh, remove ${this.#path}`,
      );
    });
  }

  dispose(): void {
    this.#isDisposed = true;
    if (!this.#isBusy) this.close();
  }

  /**
   * For the end of a location. Unlike `dispose`, it does not wait for a running save, which could then never finish.
   */
  close(): void {
    this.#gang.storage.tryGet(stillOpen)?.delete(this);
    this.#notice?.stopListening();
    this.#folder?.close();
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  /** Runs a call that has several collective steps, and refuses to start another such call in the meantime. */
  async #alone<Result>(call: string, steps: () => Promise<Result>): Promise<Result> {
    if (this.#isBusy) throw new ArgumentError(`${call}: await the earlier save or restore first`);
    this.#isBusy = true;
    try {
      return await steps();
    } finally {
      this.#isBusy = false;
      this.#since = performance.now();
      if (this.#isDisposed) this.dispose();
    }
  }

  #checkOpen(call: string): void {
    if (this.#isDisposed) throw new DisposedError(`${call}: the checkpoints have been disposed`);
  }
}

/**
 * Collective. Opens a folder for this job's checkpoints, and makes it if need be. Every location must see it, and no
 * other live job may have it open.
 */
export async function openCheckpoints(gang: Gang, folder: Path, options?: CheckpointOptions): Promise<Checkpoints> {
  checkGang(gang);
  const checkpoints = new OpenCheckpoints(gang);
  try {
    await checkpoints.open(folder, options);
    return checkpoints;
  } catch (error) {
    checkpoints.dispose();
    throw error;
  }
}
