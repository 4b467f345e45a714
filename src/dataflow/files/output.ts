import { existsSync, rmSync } from "node:fs";
import { basename } from "node:path";
import { type ByteSize, parseBytes } from "../../../actors/base/bytes";
import { ArgumentError } from "../../../actors/base/errors";
import { onFile } from "../../formats/errors";
import { checkPath, type Path } from "../../formats/list-files";
import { PendingFile, publishTogether } from "../../formats/output/pending-file";
import { SharedFile } from "../../formats/output/shared-file";
import type { Operator } from "../engine/plan";
import type { Stage } from "../engine/stage";
import { inPieces } from "../storage/batching";
import type { Batch } from "../storage/block";

export interface WriteOptions {
  /** For a name with a `*`: the size at which the next file is begun, before any gzip. Default: 128 MB. */
  targetSize?: ByteSize;
}

const DEFAULT_TARGET_BYTES = 128 * 2 ** 20;
const NUMBER_DIGITS = 5;

/** How items are laid out in a file. */
export interface FileFormat {
  readonly header?: Uint8Array | undefined;
  encode(batch: Batch): Uint8Array;
  /** `count` is the number of items in the file. */
  trailer?(count: number): Uint8Array;
}

/** Collective. Opens the output. Its `finish` gives the files their names, and resolves to those. */
export type OpenOutput = (stage: Stage, format: FileFormat) => Promise<Operator<string[]>>;

/** Local. Checks the path and options: one file, or if the name has a `*`, numbered ones. */
export function outputAt(call: string, path: Path, { targetSize }: WriteOptions): OpenOutput {
  const name = checkPath(path);
  const stars = name.split("*").length - 1;
  if (stars === 0 && targetSize === undefined) return (stage, format) => oneFile(stage, format, name);
  if (stars !== 1 || !basename(name).includes("*")) {
    throw new ArgumentError(`${call}: for many files, put one * in the name, as in out/part-*.txt; got ${name}`);
  }
  const target = parseBytes(`${call}: targetSize`, targetSize ?? DEFAULT_TARGET_BYTES);
  if (target === 0) throw new ArgumentError(`${call}: targetSize must be at least one byte`);
  return async (stage, format) => manyFiles(stage, format, name, target);
}

async function oneFile(stage: Stage, format: FileFormat, path: string): Promise<Operator<string[]>> {
  await stage.agree();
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
      const total = (await stage.share(count)).reduce((sum, each) => sum + each);
      if (stage.rank === stage.size - 1 && format.trailer) file.write(format.trailer(total));
      await stage.agree();
      await file.commit();
      return [path];
    },
  };
}

function manyFiles(stage: Stage, format: FileFormat, pattern: string, target: number): Operator<string[]> {
  const files: PendingFile[] = [];
  let count = 0;
  const nameOf = (index: number, digits: number) => pattern.replace("*", String(index).padStart(digits, "0"));
  const closeLast = () => {
    if (format.trailer) files.at(-1)?.writer.write(format.trailer(count));
    files.at(-1)?.writer.close();
  };
  const openNext = () => {
    closeLast();
    files.push(stage.own(new PendingFile(stage.gang, nameOf(0, NUMBER_DIGITS))));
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
      const counts = await stage.share(files.length);
      // An empty dataset still gets a file, so that the pattern reads back.
      if (Math.max(...counts) === 0) counts[0] = 1;
      if (files.length < counts[stage.rank]!) openNext();
      closeLast();
      const total = counts.reduce((sum, each) => sum + each);
      const digits = Math.max(NUMBER_DIGITS, String(total - 1).length);
      const first = counts.slice(0, stage.rank).reduce((sum, each) => sum + each, 0);
      for (const [index, file] of files.entries()) file.path = nameOf(first + index, digits);
      await stage.agree();
      await publishTogether(stage.gang, files);
      // The further parts of an earlier, longer output would otherwise be read as part of this one.
      for (let stale = total; stage.rank === 0 && existsSync(nameOf(stale, digits)); stale++) {
        onFile("write", nameOf(stale, digits), () => rmSync(nameOf(stale, digits)));
      }
      return Array.from({ length: total }, (_, index) => nameOf(index, digits));
    },
  };
}
