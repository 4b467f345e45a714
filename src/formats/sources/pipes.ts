import { closeSync, existsSync, fstatSync, openSync, readSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Gang } from "../../../actors/gang/gang";
import { ownTicket } from "../../../actors/launch/ticket";
import { StorageSlot } from "../../../actors/location/storage";
import type { Team } from "../../../actors/team/team";
import { readBytes } from "../byte-source";
import { FileError, onFile } from "../errors";
import type { ListedFile } from "../list-files";
import { draftNameFor, draftsSlot } from "../output/drafts";
import { FileWriter } from "../output/file-writer";

const CHUNK_BYTES = 1 << 20;
const STANDARD_INPUT = "standard input";
const DESCRIPTOR = /^\/(?:dev|proc\/self)\/fd\/(\d+)$/;

/** A pipe gives its bytes once and in order, so they go to a temporary file that lasts until the location ends. */
const copiesSlot = new StorageSlot(() => ({
  inherited: new Map<string, ListedFile>(),
  /** A named pipe can be opened again for new data, so its copy serves only the list of paths that it was made for. */
  named: new WeakMap<object, Map<string, ListedFile>>(),
  /** This host's copy, by the path of rank 0's. */
  received: new Map<string, string>(),
}));

/** Local. If `name` is standard input or a pipe, a copy of all that comes through it. `list` is what holds the name. */
export function copyOfPipe(gang: Gang, name: string, list: object): ListedFile | undefined {
  const { inherited, named } = gang.storage.get(copiesSlot);
  const descriptor = DESCRIPTOR.exec(name)?.[1];
  if ((name === "-" && !existsSync(name)) || name === "/dev/stdin" || descriptor === "0") {
    return inherited.getOrInsertComputed(STANDARD_INPUT, () => copyStandardInput(gang));
  }
  // A shell hands `<(command)` to the script that it starts, which is the locations' supervisor.
  const supervisor = descriptor === undefined ? undefined : ownTicket()?.supervisor;
  const source = supervisor === undefined ? name : `/proc/${supervisor}/fd/${descriptor}`;
  const found = onFile("read", name, () => statSync(source, { throwIfNoEntry: false }));
  if (found === undefined || (!found.isFIFO() && source === name)) return undefined;
  const copies = descriptor === undefined ? named.getOrInsert(list, new Map()) : inherited;
  return copies.getOrInsertComputed(name, () => {
    const opened = onFile("read", name, () => openSync(source, "r"));
    try {
      return drain(gang, opened, name);
    } finally {
      closeSync(opened);
    }
  });
}

function copyStandardInput(gang: Gang): ListedFile {
  if (fstatSync(0).isCharacterDevice() && fstatSync(0).rdev === statSync("/dev/null").rdev) {
    const reason = "nothing is connected to it; only the first location of an spmd job gets the script's input";
    throw new FileError("read", STANDARD_INPUT, "ESPIPE", reason);
  }
  return drain(gang, 0, STANDARD_INPUT);
}

function drain(gang: Gang, descriptor: number, path: string): ListedFile {
  const { copy, writer } = openCopy(gang);
  const chunk = new Uint8Array(CHUNK_BYTES);
  try {
    for (;;) {
      const count = onFile("read", path, () => readWaiting(descriptor, chunk));
      if (count === 0) return { path, size: writer.written, copy };
      writer.write(chunk.subarray(0, count));
    }
  } finally {
    writer.close();
  }
}

/** Whoever made the pipe may have set it not to block. */
function readWaiting(descriptor: number, into: Uint8Array): number {
  for (;;) {
    try {
      return readSync(descriptor, into);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") throw error;
      Bun.sleepSync(2);
    }
  }
}

function openCopy(gang: Gang): { copy: string; writer: FileWriter } {
  const drafts = gang.storage.get(draftsSlot);
  const copy = draftNameFor(join(tmpdir(), "paragang-input"));
  drafts.sweep(tmpdir());
  const descriptor = onFile("write", copy, () => openSync(copy, "wx", 0o600));
  drafts.paths.add(copy);
  return { copy, writer: new FileWriter(descriptor, copy, undefined) };
}

/** Collective. `file` with a copy that this location can open. Rank 0 sends its own to those on other hosts. */
export async function spreadCopy<File extends ListedFile>(team: Team, file: File): Promise<File> {
  const { received } = team.parent.storage.get(copiesSlot);
  const lacksIt = !received.has(file.copy!) && !existsSync(file.copy!);
  if (await team.agree(lacksIt, (a, b) => a || b)) {
    const own = lacksIt ? openCopy(team.parent) : undefined;
    try {
      for (let start = 0; start < file.size; start += CHUNK_BYTES) {
        const chunk = await team.decide(() => readBytes({ ...file, packing: undefined }, start, CHUNK_BYTES));
        own?.writer.write(chunk);
      }
    } finally {
      own?.writer.close();
    }
    if (own !== undefined) received.set(file.copy!, own.copy);
  }
  return { ...file, copy: received.get(file.copy!) ?? file.copy };
}
