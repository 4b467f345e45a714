import { checkOptions, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { arrayOf, type Batch, isBlock, pack, packPrimitives } from "../../formats/columns";
import { formatJsonLine } from "../../formats/json-lines";
import type { Path } from "../../formats/list-files";
import { joinSlices } from "../../kernels/slices";
import type { Start } from "../engine/plan";
import { fileHeader, frame } from "../files/binary-format";
import { type FileFormat, outputAt, type WriteOptions } from "../files/output";

function writer(call: string, format: FileFormat) {
  return (path: Path, options: WriteOptions = {}): Start<string[]> => {
    checkOptions(call, options, ["targetSize"]);
    const open = outputAt(call, path, options);
    return (stage) => open(stage, format);
  };
}

export const writeLines = writer("writeLines", {
  encode(batch) {
    const block = isBlock(batch) && batch.kind === "text" ? batch : packPrimitives(arrayOf(batch));
    if (block?.kind === "text") return joinSlices(block, 1);
    const fault = arrayOf(batch).find((item) => typeof item !== "string" || !item.isWellFormed());
    throw new ArgumentError(`writeLines: every item must be a string of whole characters; got ${show(fault)}`);
  },
});

export const writeJsonLines = writer("writeJsonLines", {
  encode: (batch) => Buffer.from(arrayOf(batch).map(formatJsonLine).join("")),
});

export const writeBinary = writer("writeBinary", {
  header: fileHeader(),
  encode: (batch) => frame(batch.length, pack(batch)),
  trailer: (count) => frame(count),
});

export const writeRecords = writer("writeRecords", {
  encode: (batch) => (isBlock(batch) && batch.kind === "bytes" ? joinSlices(batch, 0) : joinRecords(batch)),
});

function joinRecords(batch: Batch): Uint8Array {
  const records = arrayOf(batch);
  const fault = records.findIndex((record) => !(record instanceof Uint8Array));
  if (fault < 0) return Buffer.concat(records as Uint8Array[]);
  throw new ArgumentError(`writeRecords: every item must be a Uint8Array; got ${show(records[fault])}`);
}
