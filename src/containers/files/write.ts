import { checkChoice, checkOptions, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import { CSV_WRITE_OPTIONS, type CsvWriteOptions, csvFormatter, warnOfName } from "../../formats/csv/format-csv";
import { checkPath, type Path } from "../../formats/list-files";
import { writeTogether } from "../../formats/output/shared-file";
import { extensionOf } from "../../formats/sources/packing";
import { IMAGE_DATA_OPTIONS, type ImageDataOptions, imageDataFrame } from "../../formats/vtk/image-data";
import { span } from "../../kernels/elements";
import { collective } from "../core/collective";
import type { Block, Store } from "../core/store";
import { alignTo } from "../core/transfer";
import { writeFramed, writeNpy } from "./npy";
import { MATRIX_MARKET_OPTIONS, type MatrixMarketOptions, writeMatrixMarket } from "./write-matrix-market";

const FORMATS = ["npy", "mtx", "csv", "tsv", "vti"] as const;

/** Each format takes only its own options. */
export interface WriteOptions extends MatrixMarketOptions, CsvWriteOptions, ImageDataOptions {
  /** Default: the name's extension, before any `.gz` or `.zst`. */
  readonly format?: (typeof FORMATS)[number];
  /** For CSV: the names in a header row. Default: no header. */
  readonly columns?: readonly string[];
}

const CSV_OPTIONS = [...CSV_WRITE_OPTIONS, "columns"];
const OPTIONS = { npy: [], mtx: MATRIX_MARKET_OPTIONS, csv: CSV_OPTIONS, tsv: CSV_OPTIONS, vti: IMAGE_DATA_OPTIONS };

/** Collective. An array is one dimension in .npy and .vti, and one column in the other formats. */
export async function writeStore(store: Store<unknown>, path: Path, options: WriteOptions = {}): Promise<void> {
  const name = checkPath(path);
  const format = checkChoice(
    `write: the format option, or the extension of ${name},`,
    options?.format ?? extensionOf(name),
    FORMATS,
  );
  checkOptions(`write as ${format}`, options, ["format", ...OPTIONS[format]]);
  await collective(`write to ${name}`, { reads: [store] }, (team) => {
    const { dimensions, lengths, shape } = store.layout;
    const values = store.read();
    if (format === "npy") return writeNpy(team, name, { layout: store.layout, values });
    if (format === "vti") {
      // VTK has no half-precision numbers.
      const widened = values instanceof Float16Array ? new Float32Array(values) : values;
      return writeFramed(
        team,
        name,
        { layout: store.layout, values: widened },
        ".vti",
        imageDataFrame(lengths, options),
      );
    }
    if (dimensions > 2)
      throw new ArgumentError(`write: .${format} holds two axes, but the tensor is ${shape}; write .npy or .vti`);
    const block = {
      layout: dimensions === 1 ? store.layout.transposed().with({ dimensions: 2 }) : store.layout,
      values,
    };
    if (format === "mtx") return writeMatrixMarket(team, name, block, options);
    return writeCsv(team, name, block, { ...options, delimiter: options.delimiter ?? (format === "tsv" ? "\t" : ",") });
  });
}

async function writeCsv(team: Gang, path: string, source: Block<unknown>, options: WriteOptions): Promise<void> {
  const line = csvFormatter(options);
  warnOfName(team, path);
  const width = source.layout.cols.length;
  const { columns } = options;
  if (columns !== undefined && !(Array.isArray(columns) && columns.length === width)) {
    throw new ArgumentError(`write: columns must list ${width} names; got ${show(columns)}`);
  }
  const { values } = await alignTo(team, source, source.layout.inRankOrder());
  await writeTogether(team, path, (file) => {
    if (team.rank === 0 && columns !== undefined) file.write(line(columns));
    for (let at = 0; at < values.length; at += width) file.write(line(span(values, at, at + width)));
  });
}
