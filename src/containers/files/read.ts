import { checkOptions } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import { type Team, together } from "../../../actors/team/team";
import { type StoredFile, withPacking } from "../../formats/byte-source";
import { CSV_OPTIONS, checkCsvOptions } from "../../formats/csv/options";
import { FormatError } from "../../formats/errors";
import { checkPath, type Path } from "../../formats/list-files";
import { isMatrixMarket } from "../../formats/matrix-market/header";
import { isNpy } from "../../formats/npy/header";
import { extensionOf } from "../../formats/sources/packing";
import { shareFile } from "../../formats/sources/share-files";
import { checkSelect, openTable, type TableOptions } from "../../formats/table";
import { divideText } from "../../formats/text/open-text";
import { describeFile, type TextFile } from "../../formats/text/text-file";
import { checkType, type ElementType } from "../../kernels/elements";
import { collective } from "../core/collective";
import { checkGang, unplaced } from "../core/create";
import { type ArrayDistribution, arrayLayout, type MatrixDistribution, matrixLayout } from "../core/distribution";
import type { Layout } from "../core/layout";
import { OwnedStore } from "../core/store";
import { convert, warnOfRoundedIntegers } from "./convert";
import { readNpy } from "./npy";
import { readMatrixMarket } from "./read-matrix-market";
import { readTable } from "./read-table";

/** Besides these, the options of the CSV and text readers, which other formats pass over. */
export interface ReadOptions<K, Distribution> extends TableOptions {
  /** How to store the elements, whatever the file has. Default: Float64Array. */
  readonly type?: K;
  readonly distribution?: Distribution;
}

type Options<Distribution> = ReadOptions<ElementType | undefined, Distribution>;
type LayoutOf = (rows: number, cols: number) => Layout;

const READ_OPTIONS = ["type", "distribution", "select", ...CSV_OPTIONS.filter((name) => name !== "numeric")];

/** Collective. */
export function readMatrix(gang: Gang, path: Path, options: Options<MatrixDistribution> = {}) {
  const layoutOf: LayoutOf = (rows, cols) => matrixLayout(gang, rows, cols, options.distribution);
  return readStore("DMatrix.read", gang, path, options, layoutOf, (layout) => layout);
}

/** Collective. The file must hold one dimension, one column or one row. */
export function readArray(gang: Gang, path: Path, options: Options<ArrayDistribution> = {}) {
  const layoutOf: LayoutOf = (rows, cols) => {
    if (rows > 1 && cols > 1) {
      throw new FormatError(String(path), undefined, `it holds a ${rows} x ${cols} matrix; read it with DMatrix.read`);
    }
    const row = arrayLayout(gang, rows * cols, options.distribution).with({ dimensions: 2 });
    if (rows * cols === 0) return matrixLayout(gang, rows, cols);
    return rows === 1 ? row : row.transposed();
  };
  const asArray = (layout: Layout) => arrayLayout(gang, layout.size, options.distribution);
  return readStore("DArray.read", gang, path, options, layoutOf, asArray);
}

async function readStore(
  call: string,
  gang: Gang,
  path: Path,
  options: Options<unknown>,
  layoutOf: LayoutOf,
  finalLayout: (layout: Layout) => Layout,
): Promise<OwnedStore<unknown>> {
  checkReading(call, gang, options);
  const name = checkPath(path);
  const type = checkType(`${call}: type`, options.type ?? Float64Array);
  const result = OwnedStore.pending<unknown>(gang, unplaced(gang));
  await collective(call, { reads: [], writes: [result] }, async (_, team) => {
    const { layout, values } = await readBlock(team, name, layoutOf, type, options);
    result.adopt(values, finalLayout(layout));
  });
  return result;
}

function checkReading(call: string, gang: Gang, options: TableOptions): void {
  checkGang(call, gang);
  checkOptions(call, options, READ_OPTIONS);
  checkCsvOptions(options);
  checkSelect(options.select);
}

/** Collective. The names of the columns that `readMatrix` would read, if the file gives them any. */
export async function readColumnNames(
  gang: Gang,
  path: Path,
  options: TableOptions = {},
): Promise<string[] | undefined> {
  checkReading("DMatrix.readColumnNames", gang, options);
  return together(gang, "DMatrix.readColumnNames", async (team) => {
    const file = await findMatrixFile(team, path, options);
    if (file.format !== "table") return undefined;
    const { columns, isNamed } = await openTable(team, await divideText(team, [file]), options);
    return isNamed ? [...columns] : undefined;
  });
}

type MatrixFile = (StoredFile & { format: "npy" }) | (TextFile & { format: "mtx" | "table" });

/** The content tells the format. The name counts too, so that a damaged file gets its own format's error. */
function findMatrixFile(team: Team, path: Path, options: TableOptions): Promise<MatrixFile> {
  return shareFile<MatrixFile>(team, path, (listed) => {
    const extension = extensionOf(listed.path);
    const stored = withPacking(listed);
    if (extension === "npy" || extension === "npz" || isNpy(stored)) return { ...stored, format: "npy" };
    const file = describeFile(listed, options);
    return { ...file, format: extension === "mtx" || isMatrixMarket(file) ? "mtx" : "table" };
  });
}

async function readBlock(team: Team, name: string, layoutOf: LayoutOf, type: ElementType, options: TableOptions) {
  const file = await findMatrixFile(team, name, options);
  if (file.format !== "table" && options.select !== undefined) {
    throw new ArgumentError(
      `select is for CSV and ARFF, but ${file.path} is .${file.format}; take a view of the matrix`,
    );
  }
  const ofShape = (shape: readonly number[]) => {
    if (shape.length <= 2) return layoutOf(shape[0] ?? 1, shape[1] ?? 1);
    const reason = `its shape (${shape.join(", ")}) has more than two dimensions; read it with DTensor.read`;
    throw new FormatError(file.path, undefined, reason);
  };
  if (file.format === "npy") return readNpy(team, file, ofShape, type);
  const text = await divideText(team, [file]);
  const { layout, values } =
    file.format === "mtx"
      ? await readMatrixMarket(team, text, layoutOf)
      : await readTable(team, text, layoutOf, type, options);
  const converted = convert(file.path, values, type);
  await warnOfRoundedIntegers(team, file.path, values, converted);
  return { layout, values: converted };
}
