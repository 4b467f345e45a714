import type { RowGroup } from "hyparquet";
import { checkOptions } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { type Batch, bytesOfBatch, concatBatches, isBlock, packAlike, unpackedBytes } from "../../formats/columns";
import { orderedKeys } from "../../formats/csv/column-order";
import { checkPath, type Path } from "../../formats/list-files";
import type { PartNames } from "../../formats/output/parts";
import { PendingFile } from "../../formats/output/pending-file";
import { SharedFile } from "../../formats/output/shared-file";
import { checkParquetOptions, type ParquetWriteOptions } from "../../formats/parquet/options";
import { mergeShapes, noShape, noteBatch } from "../../formats/parquet/shapes";
import { schemaFor } from "../../formats/parquet/table-schema";
import { MARK, ParquetEncoder, shiftGroups } from "../../formats/parquet/write";
import { packingOfName } from "../../formats/sources/packing";
import type { Start } from "../engine/plan";
import type { Stage } from "../engine/stage";
import { checkParts, partsAt, publishParts, type WriteOptions } from "../files/output";
import type { Budget } from "../storage/budget";
import type { Store } from "../storage/store";

export interface WriteParquetOptions extends ParquetWriteOptions, WriteOptions {}

const GROUP_ROWS = 1 << 17;
const GROUP_BYTES = 64 * 2 ** 20;
/** Joining, encoding and packing a group take about this many times its bytes. */
const COPIES = 4;

/** The columns' types depend on all rows, so those rest in a store, on disk if need be, until the pass has ended. */
export function writeParquet(path: Path, options: WriteParquetOptions = {}): Start<string[]> {
  checkOptions("writeParquet", options, ["compression", "schema", "targetSize"]);
  const typed = checkParquetOptions("writeParquet", options);
  const name = checkPath(path);
  if (packingOfName(name)) {
    throw new ArgumentError(
      `writeParquet: Parquet is packed inside, as the compression option says, so end ${name} in .parquet`,
    );
  }
  const many = partsAt("writeParquet", name, options);

  return async (stage) => {
    if (many !== undefined) await checkParts(stage, many.parts);
    const rows = stage.store();
    const own = noShape();
    const push = (given: Batch) => {
      const batch = isBlock(given) ? given : (packAlike(given) ?? given);
      noteBatch(own, batch);
      rows.push(batch);
    };
    async function finish(): Promise<string[]> {
      const shape = await stage.team.agree(own, mergeShapes);
      const fields = Object.fromEntries([...shape.inner.keys(), ...typed.keys()].map((field) => [field, 0]));
      const names = await stage.team.decide(() => orderedKeys(stage.gang, fields));
      const encoder = new ParquetEncoder(schemaFor(shape, names, typed), options);
      const groups = groupsOf(rows, stage.budget, many?.target ?? Infinity);
      return many === undefined ? writeOne(stage, name, encoder, groups) : writeMany(stage, many, encoder, groups);
    }
    return { sinks: [{ push }], finish };
  };
}

function* groupsOf(rows: Store, budget: Budget, fileBytes: number): Generator<Batch> {
  const mostBytes = Math.min(GROUP_BYTES, budget.workingBytes / (2 * COPIES), fileBytes);
  let blocks: Batch[] = [];
  let [length, bytes] = [0, 0];
  for (const block of rows.drain()) {
    blocks.push(block);
    length += block.length;
    bytes += block.kind === "columns" ? bytesOfBatch(block) : unpackedBytes(block);
    if (length < GROUP_ROWS && bytes < mostBytes && rows.length > 0) continue;
    yield concatBatches(blocks);
    budget.collector.released(COPIES * bytes);
    [blocks, length, bytes] = [[], 0, 0];
  }
}

/** Collective. Each location writes its row groups, and the last adds the footer, which lists them all. */
async function writeOne(
  stage: Stage,
  path: string,
  encoder: ParquetEncoder,
  batches: Iterable<Batch>,
): Promise<string[]> {
  const file = stage.own(await SharedFile.create(stage.gang, path));
  if (stage.rank === 0) file.write(MARK);
  const groups = Array.from(batches, (batch) => encoder.writeGroup(file, batch));
  shiftGroups(groups, await stage.gang.exclusiveScan(file.written, (a, b) => a + b, 0));
  const all = await stage.gang.reduce({ groups }, (a, b) => ({ groups: a.groups.concat(b.groups) }), {
    root: stage.size - 1,
  });
  if (all !== undefined) file.write(encoder.footer(all.groups));
  await file.commit();
  return [path];
}

/** Collective. */
async function writeMany(
  stage: Stage,
  { parts, target }: { parts: PartNames; target: number },
  encoder: ParquetEncoder,
  batches: Iterable<Batch>,
): Promise<string[]> {
  const files: PendingFile[] = [];
  let groups: RowGroup[] = [];
  const closeLast = () => {
    files.at(-1)?.writer.write(encoder.footer(groups));
    files.at(-1)?.writer.close();
  };
  const openNext = () => {
    closeLast();
    groups = [];
    files.push(stage.own(new PendingFile(stage.gang, parts.nameOf(0, 1))));
    files.at(-1)!.writer.write(MARK);
  };
  for (const batch of batches) {
    if (files.length === 0 || files.at(-1)!.writer.written >= target) openNext();
    groups.push(encoder.writeGroup(files.at(-1)!.writer, batch));
  }
  // An empty dataset still gets a file, so that the pattern reads back.
  if ((await stage.total(files.length)) === 0 && stage.rank === 0) openNext();
  closeLast();
  return publishParts(stage, parts, files);
}
