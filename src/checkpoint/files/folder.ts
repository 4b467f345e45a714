import { mkdirSync, readdirSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { forceFolder } from "../../../actors/store/disk";
import { onDisk } from "../../../actors/store/errors";
import { FolderLock } from "../../../actors/store/lock";

const COMMITTED = /^checkpoint-(\d+)$/;
const LEFTOVER = /^checkpoint-\d+\.(draft-\w+|old)$/;

const numberOf = (name: string) => Number(COMMITTED.exec(name)![1]);

/**
 * The folder of a job's checkpoints, as rank 0 keeps it. A checkpoint is a folder within it, which has its proper name
 * only while it is whole: it is renamed after it is written, and again before it is removed.
 */
export class CheckpointFolder {
  readonly path: string;
  /** The checkpoint that this job last saved or restored. */
  latestSound: string | undefined;
  readonly #lock: FolderLock;

  private constructor(path: string, lock: FolderLock) {
    this.path = path;
    this.#lock = lock;
  }

  static async open(path: string): Promise<CheckpointFolder> {
    const folder = new CheckpointFolder(path, await FolderLock.take(path));
    for (const name of folder.#names().filter((each) => LEFTOVER.test(each))) {
      if (!name.endsWith(".old")) console.warn(`paragang: passing over ${join(path, name)}, which was half written`);
      folder.discard(name);
    }
    return folder;
  }

  /** The newest first. */
  committed(): string[] {
    return this.#names()
      .filter((name) => COMMITTED.test(name))
      .sort((a, b) => numberOf(b) - numberOf(a));
  }

  /** Makes the folder that the next checkpoint is written in. No location of an earlier job knows its name. */
  begin(): string {
    this.#lock.check();
    const [newest] = this.committed();
    const number = String(newest === undefined ? 1 : numberOf(newest) + 1).padStart(6, "0");
    const draft = `checkpoint-${number}.draft-${crypto.randomUUID().slice(0, 8)}`;
    onDisk(`make a folder in ${this.path}`, () => mkdirSync(join(this.path, draft)));
    return draft;
  }

  /** Gives a draft its name, and removes all others but one: the last that is known to be sound, or else the newest. */
  commit(draft: string): void {
    this.#lock.check();
    const earlier = this.committed();
    const name = draft.slice(0, draft.indexOf("."));
    onDisk(`commit ${join(this.path, name)}`, () => renameSync(join(this.path, draft), join(this.path, name)));
    forceFolder(this.path);
    const spare = earlier.find((each) => each === this.latestSound) ?? earlier[0];
    this.latestSound = name;
    for (const old of earlier) if (old !== spare) this.discard(old);
  }

  /** A folder that cannot be removed costs only room, so that is no failure. */
  discard(name: string): void {
    const path = join(this.path, name);
    const doomed = COMMITTED.test(name) ? `${path}.old` : path;
    try {
      if (doomed !== path) renameSync(path, doomed);
      rmSync(doomed, { recursive: true, force: true });
    } catch (error) {
      console.warn(`paragang: cannot remove ${path}: ${(error as Error).message}`);
    }
  }

  close(): void {
    this.#lock.release();
  }

  #names(): string[] {
    return onDisk(`list ${this.path}`, () => readdirSync(this.path));
  }
}
