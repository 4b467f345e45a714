import type { ColumnChunk, CompressionCodec, FileMetaData, RowGroup } from "hyparquet";
import { ByteWriter } from "hyparquet-writer/src/bytewriter.js";
import { writePageHeader } from "hyparquet-writer/src/datapage.js";
import { writeMetadata } from "hyparquet-writer/src/metadata.js";
import { snappyCompress } from "hyparquet-writer/src/snappy.js";
import { show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { arrayOf, type Batch, isColumns } from "../columns";
import { type Field, fieldsOf } from "./fields";
import { NOTE_KEY, NOTE_VERSION } from "./footer";
import { bitsFor, writeHybrid } from "./hybrid";
import type { ParquetWriteOptions } from "./options";
import { fieldOf, type Shreds, shred } from "./shred";
import type { TableSchema } from "./table-schema";
import { encodeValues } from "./write-values";

type PageHeader = Parameters<typeof writePageHeader>[1];

/** A file starts and ends with these bytes. */
export const MARK = Buffer.from("PAR1");

const CODECS = {
  zstd: { codec: "ZSTD", pack: (bytes: Uint8Array) => Bun.zstdCompressSync(bytes, { level: 1 }) },
  gzip: { codec: "GZIP", pack: (bytes: Uint8Array) => Bun.gzipSync(bytes as Uint8Array<ArrayBuffer>) },
  snappy: { codec: "SNAPPY", pack: snappyCompress },
  none: { codec: "UNCOMPRESSED", pack: (bytes: Uint8Array) => bytes },
} satisfies Record<string, { codec: CompressionCodec; pack(bytes: Uint8Array): Uint8Array }>;

/** Where row groups go. `written` is the offset of the next byte. */
export interface ByteSink {
  readonly written: number;
  write(bytes: Uint8Array): void;
}

/** Encodes the row groups and footers of files with one schema. */
export class ParquetEncoder {
  readonly #schema: TableSchema;
  readonly #columns: readonly Field[];
  readonly #compression: (typeof CODECS)[keyof typeof CODECS];

  constructor(schema: TableSchema, { compression = "zstd" }: ParquetWriteOptions) {
    this.#schema = schema;
    this.#columns = fieldsOf(schema.elements);
    this.#compression = CODECS[compression];
  }

  /** Writes records as one row group, with one data page for each leaf. Returns its entry for the footer. */
  writeGroup(sink: ByteSink, records: Batch): RowGroup {
    const columnOf = columnsOf(records);
    const columns = this.#columns.flatMap((column) =>
      shred(column, columnOf(column.element.name)).map((shreds) => this.#writeChunk(sink, shreds)),
    );
    const total_byte_size = columns.reduce((sum, { meta_data }) => sum + meta_data!.total_uncompressed_size, 0n);
    return { columns, total_byte_size, num_rows: BigInt(records.length) };
  }

  footer(groups: RowGroup[]): Uint8Array {
    const { elements, kinds } = this.#schema;
    const wide = [...kinds.keys()].filter((chunk) => ["bigint", "unsigned", "bytes"].includes(kinds[chunk]!));
    const writer = new ByteWriter();
    const metadata: FileMetaData = {
      version: 1,
      created_by: "paragang",
      schema: elements,
      num_rows: groups.reduce((sum, group) => sum + group.num_rows, 0n),
      row_groups: groups,
      key_value_metadata: [{ key: NOTE_KEY, value: JSON.stringify({ version: NOTE_VERSION, wide }) }],
      metadata_length: 0,
    };
    // The writer is typed by a copy of hyparquet of its own.
    writeMetadata(writer, metadata as Parameters<typeof writeMetadata>[1]);
    writer.appendBytes(MARK);
    return writer.getBytes();
  }

  #writeChunk(sink: ByteSink, { leaf, definitions, repetitions, values }: Shreds): ColumnChunk {
    const { data, dictionary, range } = encodeValues(this.#schema.kinds[leaf.chunk]!, values);
    const start = sink.written;
    let unpacked = 0;
    if (dictionary !== undefined) {
      const dictionary_page_header = { num_values: dictionary.length, encoding: "PLAIN" } as const;
      unpacked += this.#writePage(sink, dictionary.data, { type: "DICTIONARY_PAGE", dictionary_page_header });
    }
    const dataStart = sink.written;
    const encoding = dictionary === undefined ? "PLAIN" : "RLE_DICTIONARY";
    const levels = [
      ...(repetitions ? levelBytes(repetitions, leaf.repetition) : []),
      ...levelBytes(definitions, leaf.definition),
    ];
    unpacked += this.#writePage(sink, Buffer.concat([...levels, data]), {
      type: "DATA_PAGE",
      data_page_header: {
        num_values: definitions.length,
        encoding,
        definition_level_encoding: "RLE",
        repetition_level_encoding: "RLE",
      },
    });
    return {
      file_offset: 0n,
      meta_data: {
        type: leaf.element.type!,
        encodings: dictionary === undefined ? ["PLAIN", "RLE"] : ["PLAIN", "RLE", encoding],
        path_in_schema: [...leaf.path],
        codec: this.#compression.codec,
        num_values: BigInt(definitions.length),
        total_uncompressed_size: BigInt(unpacked),
        total_compressed_size: BigInt(sink.written - start),
        data_page_offset: BigInt(dataStart),
        ...(dictionary && { dictionary_page_offset: BigInt(start) }),
        statistics: { ...range, null_count: BigInt(definitions.length - values.length) },
      },
    };
  }

  /** Returns the page's length before packing, with its header's. */
  #writePage(sink: ByteSink, body: Uint8Array, header: Omit<PageHeader, `${string}_page_size`>): number {
    const packed = this.#compression.pack(body);
    const head = new ByteWriter(64);
    const sizes = { uncompressed_page_size: body.length, compressed_page_size: packed.length };
    writePageHeader(head, { ...header, ...sizes, crc: Bun.hash.crc32(packed) | 0 });
    sink.write(head.getBytes());
    sink.write(packed);
    return head.offset + body.length;
  }
}

/** Moves row groups' offsets, once the place of their bytes in the file is known. */
export function shiftGroups(groups: readonly RowGroup[], by: number): void {
  for (const { meta_data: meta } of groups.flatMap((group) => group.columns)) {
    meta!.data_page_offset += BigInt(by);
    if (meta!.dictionary_page_offset !== undefined) meta!.dictionary_page_offset += BigInt(by);
  }
}

function levelBytes(levels: Int32Array, greatest: number): Uint8Array[] {
  const bytes = writeHybrid(levels, bitsFor(greatest));
  return [new Uint8Array(Uint32Array.of(bytes.length).buffer), bytes];
}

/** A field that a record lacks is null. */
function columnsOf(records: Batch): (name: string) => Batch {
  if (isColumns(records)) {
    const columns = new Map(records.names!.map((name, at) => [name, records.columns[at]!]));
    return (name) => columns.get(name) ?? Array(records.length).fill(null);
  }
  const rows = arrayOf(records);
  const missing = rows.findIndex((row) => row === null || row === undefined);
  if (missing >= 0) throw new ArgumentError(`writeParquet: every item must be a record; got ${show(rows[missing])}`);
  return (name) => rows.map((row) => fieldOf(row as object, name));
}
