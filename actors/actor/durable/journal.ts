import { renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { forceFolder } from "../../store/disk";
import { onDisk } from "../../store/errors";
import { FolderLock } from "../../store/lock";
import { JournalFile } from "./journal-file";
import type { StateRecord } from "./records";

/** The file is written anew once outdated records take more than the current ones do, and at least this much. */
const SLACK_BYTES = 2 ** 24;
/** About how much is held in memory at a time while that is done. */
const COPY_BYTES = 2 ** 24;

interface Commit {
  /** Of several states of one actor, only the last is written. */
  readonly records: Map<string, StateRecord>;
  readonly done: Promise<void>;
}

/** The states in one folder. All that arrive while one flush is under way share the next. */
export class Journal {
  readonly #folder: string;
  readonly #lock: FolderLock;
  readonly #slack: number;
  #file: JournalFile;
  #next: Commit | undefined;
  /** Settles when all queued work on the file is done. That work runs one piece at a time. */
  #queue: Promise<unknown> = Promise.resolve();
  /** After a failed rewrite, the length at which to try again. */
  #retryAt = 0;
  /** Whether the file has taken another's name, and the folder is not forced yet. */
  #renamed = false;

  private constructor(folder: string, lock: FolderLock, slack: number) {
    const path = join(folder, "actors.journal");
    this.#folder = folder;
    this.#lock = lock;
    this.#slack = slack;
    this.#file = onDisk(`open ${path}`, () => {
      rmSync(`${path}.new`, { force: true });
      forceFolder(folder);
      return new JournalFile(path);
    });
  }

  static async open(folder: string, slack = SLACK_BYTES): Promise<Journal> {
    const lock = await FolderLock.take(folder);
    try {
      return new Journal(folder, lock, slack);
    } catch (error) {
      lock.release();
      throw error;
    }
  }

  #inTurn<Result>(doing: string, work: () => Result | Promise<Result>): Promise<Result> {
    const done = this.#queue.then(work).catch((error) =>
      onDisk(`${doing} ${this.#file.path}`, () => {
        throw error;
      }),
    );
    this.#queue = done.catch(() => {});
    return done;
  }

  /** The actor's last state, once all that came before has been written. */
  load(name: string): Promise<StateRecord | undefined> {
    return this.#inTurn("read", () => this.#file.read(name));
  }

  /** Resolves once the record, or a later one of its name, is on disk. */
  save(record: StateRecord): Promise<void> {
    this.#next ??= this.#planCommit();
    this.#next.records.set(record.name, record);
    return this.#next.done;
  }

  #planCommit(): Commit {
    const records = new Map<string, StateRecord>();
    const done = this.#inTurn("write", () => {
      this.#next = undefined;
      this.#lock.check();
      if (this.#renamed) forceFolder(this.#folder);
      this.#renamed = false;
      return this.#file.append([...records.values()]);
    });
    this.#queue = this.#queue.then(() => this.#rewriteIfDue());
    return { records, done };
  }

  async #rewriteIfDue(): Promise<void> {
    const old = this.#file;
    if (old.length - old.liveBytes < Math.max(old.liveBytes, this.#slack) || old.length < this.#retryAt) return;
    const draft = `${old.path}.new`;
    let fresh: JournalFile | undefined;
    try {
      rmSync(draft, { force: true });
      fresh = new JournalFile(draft);
      await copyStates(old, fresh);
      this.#lock.check();
      renameSync(draft, old.path);
    } catch (error) {
      console.warn(`paragang: ${old.path} goes on growing, since it cannot be rewritten: ${(error as Error).message}`);
      this.#retryAt = old.length + this.#slack;
      fresh?.close();
      await Bun.file(draft)
        .delete()
        .catch(() => {});
      return;
    }
    fresh.path = old.path;
    [this.#file, this.#renamed, this.#retryAt] = [fresh, true, 0];
    old.close();
  }

  /** Waits for what is being written, and frees the folder. */
  close(): Promise<void> {
    return this.#inTurn("close", async () => {
      try {
        this.#lock.check();
        await this.#file.seal();
      } finally {
        this.#file.close();
        this.#lock.release();
      }
    });
  }
}

async function copyStates(from: JournalFile, to: JournalFile): Promise<void> {
  let [records, bytes]: [StateRecord[], number] = [[], 0];
  for (const [name, { size }] of from.places) {
    records.push(from.read(name)!);
    bytes += size;
    if (bytes < COPY_BYTES) continue;
    await to.append(records);
    [records, bytes] = [[], 0];
  }
  await to.append(records);
  await to.seal();
}
