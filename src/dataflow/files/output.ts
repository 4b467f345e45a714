import { basename } from "node:path";
import { type ByteSize, parseBytes } from "../../../actors/base/bytes";
import { ArgumentError } from "../../../actors/base/errors";
import type { Batch } from "../../formats/columns";
import { checkPath, type Path } from "../../formats/list-files";
import { PartNames } from "../../formats/output/parts";
import { PendingFile, publishTogether } from "../../formats/output/pending-file";
import { SharedFile } from "../../formats/output/shared-file";
import { claimPaths } from "../../formats/sources/share-files";
import { warnOnce } from "../../formats/warn";
import type { Operator } from "../engine/plan";
import type { Stage } from "../engine/stage";
import { inPieces } from "../storage/batching";

export interface WriteOptions {
  /** For a name with a `*`: the size at which the next file is begun, before any packing. Default: 128 MB. */
  targetSize?: ByteSize;
}

const DEFAULT_TARGET_BYTES = 128 * 2 ** 20;

const add = (a: number, b: number) => a + b;

/** How items are laid out in a file. */
export interface FileFormat {
  readonly header?: Uint8Array | undefined;
  encode(batch: Batch): Uint8Array;
  /** `count` is the number of items in the file. */
  trailer?(count: number): Uint8Array;
}

/** Collective. Opens the output. Its `finish` gives the files their names, and resolves to those. */
export type OpenOutput = (stage: Stage, format: FileFormat) => Promise<Operator<string[]>>;

/** Local. Checks the path and options. Undefined for one file; if the name has a `*`, the numbered ones and their size. */
export function partsAt(
  call: string,
  name: string,
  { targetSize }: WriteOptions,
): { parts: PartNames; target: number } | undefined {
  const stars = name.split("*").length - 1;
  if (stars === 0 && targetSize === undefined) return undefined;
  if (stars !== 1 || !basename(name).includes("*")) {
    throw new ArgumentError(`${call}: for many files, put one * in the name, as in out/part-*.txt; got ${name}`);
  }
  const target = parseBytes(`${call}: targetSize`, targetSize ?? DEFAULT_TARGET_BYTES);
  if (target === 0) throw new ArgumentError(`${call}: targetSize must be at least one byte`);
  return { parts: new PartNames(name), target };
}

/** Local. An output for a format whose items simply follow one another. */
export function outputAt(call: string, path: Path, options: WriteOptions): OpenOutput {
  const name = checkPath(path);
  const many = partsAt(call, name, options);
  return (stage, format) => (many ? manyFiles(stage, format, many.parts, many.target) : oneFile(stage, format, name));
}

async function oneFile(stage: Stage, format: FileFormat, path: string): Promise<Operator<string[]>> {
  const file = stage.own(await SharedFile.create(stage.gang, path));
  if (stage.rank === 0 && format.header) file.write(format.header);
  let count = 0;
  const push = (batch: Batch) => {
    count += batch.length;
    for (const piece of inPieces(batch, stage.budget.blockBytes)) file.write(format.encode(piece));
  };
  return {
    sinks: [{ push }],
    async finish() {
      const total = await stage.gang.allReduce(count, add);
      if (stage.rank === stage.size - 1 && format.trailer) file.write(format.trailer(total));
      await file.commit();
      return [path];
    },
  };
}

async function manyFiles(
  stage: Stage,
  format: FileFormat,
  parts: PartNames,
  target: number,
): Promise<Operator<string[]>> {
  await checkParts(stage, parts);
  const files: PendingFile[] = [];
  let count = 0;
  const closeLast = () => {
    if (format.trailer) files.at(-1)?.writer.write(format.trailer(count));
    files.at(-1)?.writer.close();
  };
  const openNext = () => {
    closeLast();
    files.push(stage.own(new PendingFile(stage.gang, parts.nameOf(0, 1))));
    if (format.header) files.at(-1)!.writer.write(format.header);
    count = 0;
  };
  const push = (batch: Batch) => {
    for (const piece of inPieces(batch, Math.min(stage.budget.blockBytes, target / 8))) {
      const bytes = format.encode(piece);
      if (files.length === 0 || files.at(-1)!.writer.written + bytes.length > target) openNext();
      files.at(-1)!.writer.write(bytes);
      count += piece.length;
    }
  };
  return {
    sinks: [{ push }],
    async finish() {
      // An empty dataset still gets a file, so that the pattern reads back.
      if ((await stage.gang.allReduce(files.length, add)) === 0 && stage.rank === 0) openNext();
      closeLast();
      return publishParts(stage, parts, files);
    },
  };
}

/** Collective, before anything is written. */
export async function checkParts(stage: Stage, parts: PartNames): Promise<void> {
  claimPaths(stage.team, parts.pattern);
  await stage.team.decide(() => parts.checkFolder());
}

/** Collective. Numbers all locations' files in rank order, gives them their names, and removes an earlier output's. */
export async function publishParts(stage: Stage, parts: PartNames, files: readonly PendingFile[]): Promise<string[]> {
  const total = await stage.gang.allReduce(files.length, add);
  const first = await stage.gang.exclusiveScan(files.length, add, 0);
  for (const [index, file] of files.entries()) file.path = parts.nameOf(first + index, total);
  await publishTogether(stage.gang, files);
  const [other] = stage.rank === 0 ? parts.removeStale(total) : [];
  if (other !== undefined)
    warnOnce(stage.gang, `${parts.pattern} also matches ${other}, which is no part of this output`);
  return Array.from({ length: total }, (_, index) => parts.nameOf(index, total));
}
