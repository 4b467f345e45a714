import { checkOptions } from "../../../actors/base/checks";
import type { Gang } from "../../../actors/gang/gang";
import { CSV_OPTIONS, checkCsvOptions } from "../../formats/csv/options";
import { FormatError } from "../../formats/errors";
import { checkPath, findFile, type Path } from "../../formats/list-files";
import { isMatrixMarket } from "../../formats/matrix-market/header";
import { isNpy } from "../../formats/npy/header";
import { numericTableOf, type TableOptions } from "../../formats/table";
import { openText, type TextInput } from "../../formats/text/open-text";
import { decideOnce, decideOnPaths, failTogether } from "../../formats/together";
import { checkType, type ElementType } from "../../kernels/elements";
import { balanced, ofSizes } from "../../partition/contiguous";
import { collective } from "../core/collective";
import { checkGang, unplaced } from "../core/create";
import { type ArrayDistribution, arrayLayout, type MatrixDistribution, matrixLayout } from "../core/distribution";
import type { Layout } from "../core/layout";
import { type Block, OwnedStore } from "../core/store";
import { alignTo } from "../core/transfer";
import { convert, type Numeric } from "./convert";
import { readNpy } from "./npy";
import { readMatrixMarket } from "./read-matrix-market";

/** Besides these, the options of the CSV and text readers, which other formats pass over. */
export interface ReadOptions<K, Distribution> extends TableOptions {
  /** How to store the elements, whatever the file has. Default: Float64Array. */
  readonly type?: K;
  readonly distribution?: Distribution;
}

type Options<Distribution> = ReadOptions<ElementType | undefined, Distribution>;
type LayoutOf = (rows: number, cols: number) => Layout;

const READ_OPTIONS = ["type", "distribution", ...CSV_OPTIONS.filter((name) => name !== "numeric")];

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
  checkGang(call, gang);
  checkOptions(call, options, READ_OPTIONS);
  checkCsvOptions(options);
  const name = checkPath(path);
  const type = checkType(`${call}: type`, options.type ?? Float64Array);
  const result = OwnedStore.pending<unknown>(gang, unplaced(gang));
  await collective(call, { reads: [], writes: [result] }, async (team) => {
    const { layout, values } = await readBlock(team, name, layoutOf, type, options);
    result.adopt(values, finalLayout(layout));
  });
  return result;
}

/** The content tells the format. The name counts too, so that a damaged file gets its own format's error. */
async function readBlock(team: Gang, name: string, layoutOf: LayoutOf, type: ElementType, options: TableOptions) {
  const { path, binary } = await decideOnPaths(team, name, () => {
    const path = findFile(name);
    return { path, binary: /\.np[yz](\.gz)?$/i.test(path) || isNpy(path) };
  });
  if (binary) return readNpy(team, path, layoutOf, type);
  const text = await openText(team, path, options);
  const isMarket = await decideOnce(team, () => /\.mtx(\.gz)?$/i.test(path) || isMatrixMarket(text.files[0]!));
  const block = isMarket
    ? await readMatrixMarket(team, text, layoutOf)
    : await readTable(team, text, layoutOf, options);
  return { layout: block.layout, values: await failTogether(team, () => convert(path, block.values, type)) };
}

async function readTable(
  team: Gang,
  text: TextInput,
  layoutOf: LayoutOf,
  options: TableOptions,
): Promise<Block<Numeric>> {
  const { columns, values } = await numericTableOf(team, text, options);
  const rows = ofSizes(await team.allGather(values.length / Math.max(1, columns.length)));
  const layout = layoutOf(rows.length, columns.length);
  const asRead = layout.inRankOrder().with({ rows, cols: balanced(columns.length, 1) });
  return alignTo<Numeric>(team, { layout: asRead, values }, layout);
}
