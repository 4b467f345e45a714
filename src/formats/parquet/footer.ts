import type { FileMetaData, ParquetParsers } from "hyparquet";
import { parquetMetadata } from "hyparquet/src/metadata.js";
import { ParagangError } from "../../../actors/base/errors";
import { readBytes, type StoredFile } from "../byte-source";
import { FormatError } from "../errors";
import { headOf, kindOfHead } from "../sources/file-kinds";
import { type Field, fieldsOf } from "./fields";

/** The key in a footer under which `writeParquet` lists the chunks that hold bigints or bytes, as JSON with a version. */
export const NOTE_KEY = "paragang";
export const NOTE_VERSION = 1;

export interface ParquetFile {
  readonly file: StoredFile;
  readonly metadata: FileMetaData;
  readonly columns: ReadonlyMap<string, Field>;
  readonly rows: number;
  /** The chunks whose values were bigints or bytes when written, and so read back as those whatever they are. */
  readonly wide: ReadonlySet<number>;
}

/** Statistics stay as they are stored. */
const PARSERS = Object.fromEntries(
  ["timestampFromMilliseconds", "timestampFromMicroseconds", "timestampFromNanoseconds", "stringFromBytes"].map(
    (name) => [name, (value: unknown) => value],
  ),
) as unknown as ParquetParsers;

/** A fault that decoding ran into, as a FormatError that names the file. `place` is such as "its footer". */
export function damaged(file: StoredFile, place: string, error: unknown): unknown {
  if (error instanceof ParagangError) return error;
  return new FormatError(file.path, undefined, `${place} is damaged or not supported (${(error as Error).message})`);
}

/** Local. */
export function readFooter(file: StoredFile): ParquetFile {
  const refuse = (reason: string) => new FormatError(file.path, undefined, reason);
  const tail = readBytes(file, Math.max(0, file.size - 8), 8);
  const mark = tail.toString("latin1", 4);
  if (mark === "PARE") throw refuse("the Parquet file is encrypted, which is not supported; decrypt it first");
  if (mark !== "PAR1" || file.size < 12) {
    const head = headOf(file);
    if (/^PAR[1E]/.test(head))
      throw refuse("the Parquet file has no footer, so it is cut short or still being written");
    const kind = kindOfHead(head);
    throw refuse(kind === undefined ? "it is not a Parquet file" : `it is not a Parquet file, but ${kind}`);
  }
  try {
    const length = tail.readUInt32LE(0) + 8;
    if (length > file.size - 4) throw new Error("it is longer than the file");
    const metadata = parquetMetadata(readBytes(file, file.size - length, length), {
      parsers: PARSERS,
      geoparquet: false,
    });
    const fields = fieldsOf(metadata.schema);
    const columns = new Map(fields.map((field) => [field.element.name, field]));
    if (columns.size < fields.length) throw new Error("two columns have the same name");
    const counts = metadata.row_groups.map((group) => Number(group.num_rows));
    const rows = counts.reduce((sum, count) => sum + count, 0);
    if (
      !Number.isSafeInteger(rows) ||
      counts.some((count) => count < 0) ||
      (metadata.num_rows > 0 && rows !== Number(metadata.num_rows))
    ) {
      throw new Error(`it states ${metadata.num_rows} rows, but its row groups have ${rows}`);
    }
    const note = JSON.parse(metadata.key_value_metadata?.find(({ key }) => key === NOTE_KEY)?.value ?? "{}");
    return { file, metadata, columns, rows, wide: new Set(note.version === NOTE_VERSION ? note.wide : []) };
  } catch (error) {
    throw damaged(file, "the Parquet footer", error);
  }
}
