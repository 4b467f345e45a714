import { chmodSync, mkdirSync, openSync, realpathSync, renameSync, rmSync, statSync } from "node:fs";
import { dirname } from "node:path";
import type { Gang } from "../../../actors/gang/gang";
import { together } from "../../../actors/team/team";
import { FileError, onFile } from "../errors";
import { checkPath, type Path } from "../list-files";
import { packingOfName } from "../sources/packing";
import { Drafts, draftNameFor, draftsSlot } from "./drafts";
import { FileWriter } from "./file-writer";

/** The file that writing to `path` replaces: a link's target, and never a folder or a device. */
function targetOf(path: string): { target: string; mode?: number } {
  const found = statSync(path, { throwIfNoEntry: false });
  if (found === undefined) return { target: path };
  if (found.isFile()) return { target: realpathSync(path), mode: found.mode & 0o777 };
  if (found.isDirectory()) throw new FileError("write", path, "EISDIR");
  throw new FileError("write", path, "ESPIPE", "it is a pipe or device, and output needs a regular file");
}

/**
 * A file that one location writes under a hidden name, and that takes its own name only when published.
 * Missing folders are made. A name that ends in `.gz` or `.zst` is packed. Disposing it before then removes it.
 */
export class PendingFile implements Disposable {
  /** The final name. It may be changed within the same folder until the file is published. */
  path: string;
  readonly draft: string;
  readonly writer: FileWriter;
  readonly #drafts: Set<string>;

  /** Local. With a gang, the draft is also removed if the location ends first. */
  constructor(gang: Gang | undefined, path: Path) {
    const name = checkPath(path);
    const { target, mode } = onFile("write", name, () => targetOf(name));
    if (name.endsWith("/")) throw new FileError("write", name, "EISDIR");
    this.path = name;
    this.draft = draftNameFor(target);
    const descriptor = onFile("write", name, () => {
      mkdirSync(dirname(target), { recursive: true });
      return openSync(this.draft, "wx", mode === undefined ? 0o666 : mode | 0o600);
    });
    this.writer = new FileWriter(descriptor, name, packingOfName(name));
    const drafts = gang?.storage.get(draftsSlot) ?? new Drafts();
    drafts.sweep(dirname(target));
    this.#drafts = drafts.paths;
    this.#drafts.add(this.draft);
  }

  /** Local. Closes the file and gives it its name in one step, in place of any file of that name. */
  publish(): void {
    this.writer.close();
    onFile("write", this.path, () => {
      const { target, mode } = targetOf(this.path);
      if (mode !== undefined) chmodSync(this.draft, mode);
      renameSync(this.draft, target);
    });
    this.#drafts.delete(this.draft);
  }

  dispose(): void {
    if (this.#drafts.delete(this.draft)) rmSync(this.draft, { force: true });
    this.writer.abandon();
  }

  [Symbol.dispose](): void {
    this.dispose();
  }
}

/** Collective. Publishes each location's files once those of all are complete; if one is not, removes them all. */
export async function publishTogether(gang: Gang, files: readonly PendingFile[]): Promise<void> {
  try {
    await together(gang, "publishing files", async (team) => {
      for (const file of files) file.writer.close();
      await team.meet();
      for (const file of files) file.publish();
    });
  } finally {
    for (const file of files) file.dispose();
  }
}
