import type { ColumnMetaData, PageHeader, RowGroup } from "hyparquet";
import { parquetHeader } from "hyparquet/src/column.js";
import { allocateBytes, viewOf } from "../../kernels/slices";
import { fill, openBytes, type StoredFile } from "../byte-source";
import { FormatError, quote } from "../errors";
import { unpackPage } from "./codecs";
import { decodeValues, type Stored } from "./encodings";
import type { Field } from "./fields";
import { damaged } from "./footer";
import { bitsFor, isRunOf, readHybrid } from "./hybrid";
import type { Allocate, Scratch } from "./scratch";

const WINDOW_BYTES = 1 << 16;

/** One data page. `Values` is what the caller makes of stored values. */
export interface Page<Values> {
  /** The number of its first entry in the chunk, and how many it has, nulls included. */
  readonly first: number;
  readonly length: number;
  /** Undefined if every value is present, and if none repeats. */
  readonly definitions: Int32Array | undefined;
  readonly repetitions: Int32Array | undefined;
  /** The values that are present; or, with `codes`, the chunk's dictionary. */
  readonly values: Values;
  readonly codes: Int32Array | undefined;
}

/** One leaf column in one row group. */
export interface Chunk {
  readonly file: StoredFile;
  readonly group: RowGroup;
  readonly leaf: Field;
  /** With this, a page is valid only until the next is taken. */
  readonly scratch?: Scratch | undefined;
}

/** Local. A chunk's pages, of which one is in memory at a time. Those that end by entry `from` are not unpacked. */
export function* readPages<Values>(
  chunk: Chunk,
  convert: (stored: Stored) => Values,
  from = 0,
): Generator<Page<Values>> {
  const { file, leaf, scratch } = chunk;
  try {
    const meta = metadataOf(chunk);
    const total = Number(meta.num_values);
    const bytes = new ChunkBytes(file, meta, scratch?.packed);
    let dictionary: { values: Values; length: number } | undefined;
    for (let first = 0; first < total; ) {
      const header = bytes.header();
      const length = (header.data_page_header ?? header.data_page_header_v2)?.num_values ?? 0;
      if (!(length >= 0 && first + length <= total)) throw new Error("its pages hold more values than it states");
      if (header.type === "DICTIONARY_PAGE") {
        const count = header.dictionary_page_header!.num_values;
        const page = unpackPage(meta.codec, bytes.body(header).slice(), header.uncompressed_page_size, allocateBytes);
        dictionary = { values: convert(decodeValues(page, "PLAIN", count, leaf.element)), length: count };
      } else if (first + length <= from || length === 0) bytes.skip(header);
      else {
        const { definitions, repetitions, data, encoding } = splitPage(header, bytes.body(header), meta, chunk);
        const present = definitions === undefined ? length : countPresent(definitions, leaf.definition);
        const codes =
          encoding?.endsWith("_DICTIONARY") && present > 0
            ? readHybrid(data.subarray(1), data[0] ?? 0, present, dictionary?.length ?? 0, scratch?.codes)
            : undefined;
        const values = codes ? dictionary!.values : convert(decodeValues(data, encoding, present, leaf.element));
        yield { first, length, definitions: present < length ? definitions : undefined, repetitions, values, codes };
      }
      first += length;
    }
  } catch (error) {
    throw damaged(file, `the Parquet column ${quote(leaf.path.join("."))}`, error);
  }
}

function metadataOf({ file, group, leaf }: Chunk): ColumnMetaData {
  const { meta_data: meta, crypto_metadata, file_path } = group.columns[leaf.chunk] ?? {};
  if (crypto_metadata !== undefined) {
    const reason = `the Parquet column ${quote(leaf.path[0]!)} is encrypted, which is not supported; leave it out with the columns option`;
    throw new FormatError(file.path, undefined, reason);
  }
  if (file_path) throw new Error(`its data lies in another file, ${file_path}`);
  if (meta === undefined || meta.type !== leaf.element.type) throw new Error("it does not match the schema");
  if (!(leaf.repetition > 0 ? meta.num_values >= group.num_rows : meta.num_values === group.num_rows)) {
    throw new Error(`it has ${meta.num_values} values for ${group.num_rows} rows`);
  }
  return meta;
}

/** Reads a chunk from front to back, small pages many at a time. */
class ChunkBytes {
  readonly #file: StoredFile;
  #position: number;
  #window: Uint8Array = new Uint8Array(0);
  readonly #allocate: Allocate;

  constructor(
    file: StoredFile,
    { data_page_offset: data, dictionary_page_offset: dictionary }: ColumnMetaData,
    allocate: Allocate = allocateBytes,
  ) {
    this.#allocate = allocate;
    this.#file = file;
    // Some writers give 0 for a page that is not there.
    this.#position = Number(dictionary && (dictionary < data || !data) ? dictionary : data);
  }

  /** A header's length shows only as it is parsed. */
  header(): PageHeader {
    for (let reach = 256; ; reach *= 16) {
      const reader = { view: viewOf(this.#peek(reach)), offset: 0 };
      try {
        const header = parquetHeader(reader);
        this.#advance(reader.offset);
        return header;
      } catch (error) {
        if (reader.view.byteLength < reach || reach > 2 ** 24) throw error;
      }
    }
  }

  body({ compressed_page_size: length, crc }: PageHeader): Uint8Array {
    const body = this.#peek(length);
    this.#advance(length);
    if (crc !== undefined && Bun.hash.crc32(body) !== crc >>> 0) throw new Error("a page's checksum does not match");
    return body;
  }

  skip(header: PageHeader): void {
    this.#advance(header.compressed_page_size);
  }

  #peek(length: number): Uint8Array {
    if (!(this.#position >= 4 && length >= 0)) throw new Error("a page lies outside the file");
    if (this.#window.length < length) {
      const wanted = Math.max(0, Math.min(Math.max(length + 256, WINDOW_BYTES), this.#file.size - this.#position));
      using source = openBytes(this.#file, this.#position, Infinity);
      this.#window = this.#allocate(wanted);
      fill(source, this.#window);
    }
    return this.#window.subarray(0, length);
  }

  #advance(length: number): void {
    if (!(length >= 0 && this.#position + length <= this.#file.size)) throw new Error("a page lies outside the file");
    this.#position += length;
    this.#window = this.#window.subarray(length);
  }
}

/**
 * In version 1 of a data page, levels and values are compressed together, and each list of levels follows its length.
 * In version 2, only the values are compressed, and the header has the lengths.
 */
function splitPage(header: PageHeader, body: Uint8Array, { codec }: ColumnMetaData, { leaf, scratch }: Chunk) {
  const allocate = scratch?.unpacked ?? allocateBytes;
  const { data_page_header: first, data_page_header_v2: second, uncompressed_page_size: size } = header;
  const { num_values: length, encoding } = (first ?? second)!;
  let data = first ? unpackPage(codec, body, size, allocate) : body;
  const levels = (greatest: number, usual: number, statedBytes: number | undefined, stated: string | undefined) => {
    if (greatest > 0 && stated === "BIT_PACKED") throw new Error("its levels have an obsolete encoding");
    const start = statedBytes === undefined && greatest > 0 ? 4 : 0;
    const end = statedBytes ?? (greatest > 0 ? 4 + viewOf(data).getUint32(0, true) : 0);
    const bytes = data.subarray(start, end);
    data = data.subarray(end);
    const width = bitsFor(greatest);
    return greatest === 0 || isRunOf(bytes, width, length, usual)
      ? undefined
      : readHybrid(bytes, width, length, greatest + 1);
  };
  const repetitions = levels(
    leaf.repetition,
    0,
    second?.repetition_levels_byte_length,
    first?.repetition_level_encoding,
  );
  const definitions = levels(
    leaf.definition,
    leaf.definition,
    second?.definition_levels_byte_length,
    first?.definition_level_encoding,
  );
  if (!first && second!.is_compressed !== false)
    data = unpackPage(codec, data, size - (body.length - data.length), allocate);
  return { definitions, repetitions, data, encoding };
}

function countPresent(definitions: Int32Array, greatest: number): number {
  let count = 0;
  for (let index = 0; index < definitions.length; index++) if (definitions[index] === greatest) count++;
  return count;
}
