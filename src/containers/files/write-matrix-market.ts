import { checkChoice, checkFlag } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import type { TypedArray } from "../../../actors/base/typed-array";
import type { Gang } from "../../../actors/gang/gang";
import { formatHeader, type MatrixMarketKind } from "../../formats/matrix-market/header";
import { firstStoredRow } from "../../formats/matrix-market/read";
import { writeTogether } from "../../formats/output/shared-file";
import { formatNumber } from "../../formats/text/numbers";
import { typeOf } from "../../kernels/elements";
import { transposeElements } from "../../kernels/rectangles";
import type { Block } from "../core/store";
import { alignTo } from "../core/transfer";
import { holdsFloats, type Numeric } from "./convert";
import { numbersOf } from "./npy";

export interface MatrixMarketOptions {
  /** `"coordinate"` lists the elements that are not zero. Default: `"array"`, which lists all. */
  readonly layout?: MatrixMarketKind["layout"];
  /** Stores the lower triangle only. The matrix must be exactly so. Default: `"general"`. */
  readonly symmetry?: MatrixMarketKind["symmetry"];
  /** Stores only where the elements are not zero. */
  readonly pattern?: boolean;
}

export const MATRIX_MARKET_OPTIONS = ["layout", "symmetry", "pattern"];

/** Text is handed on in pieces of about this length. */
const PIECE_LENGTH = 1 << 16;

/** Collective. The format runs column by column, so each location takes and writes a band of columns. */
export async function writeMatrixMarket(
  team: Gang,
  path: string,
  source: Block<unknown>,
  options: MatrixMarketOptions,
) {
  const pattern = checkFlag("write: pattern", options.pattern);
  const layouts = pattern ? (["coordinate"] as const) : (["array", "coordinate"] as const);
  const layout = checkChoice("write: layout", options.layout ?? layouts[0], layouts);
  const symmetry = checkChoice("write: symmetry", options.symmetry ?? "general", [
    "general",
    "symmetric",
    "skew-symmetric",
  ]);
  const rows = source.layout.rows.length;
  const cols = source.layout.cols.length;
  if (symmetry !== "general" && rows !== cols) {
    throw new ArgumentError(`write: a ${symmetry} matrix must be square, but this one is ${rows} x ${cols}`);
  }

  const bands = source.layout.transposed().inRankOrder().transposed();
  const band = await alignTo(team, source, bands);
  const mirror = symmetry === "general" ? undefined : await alignTo(team, source, source.layout.inRankOrder());
  const { start: firstCol, size: width } = bands.localCols;
  const columns = numbersOf(transposeElements(band.values, rows, width), "Matrix Market");
  if (mirror) checkSymmetry(columns, numbersOf(mirror.values, "Matrix Market"), symmetry, firstCol, rows);
  const forEachStored = (visit: (row: number, col: number, value: Numeric) => void) => {
    for (let col = firstCol; col < firstCol + width; col++) {
      for (let row = firstStoredRow({ symmetry }, col); row < rows; row++) {
        const value = columns[(col - firstCol) * rows + row]!;
        if (layout === "array" || (value !== 0 && value !== 0n)) visit(row, col, value);
      }
    }
  };

  let count = 0;
  forEachStored(() => count++);
  const entries = await team.allReduce(count, (a, b) => a + b);
  const field = pattern ? "pattern" : holdsFloats(typeOf(columns)) ? "real" : "integer";
  await writeTogether(team, path, (file) => {
    let text = team.rank === 0 ? formatHeader({ layout, field, symmetry, rows, cols, entries }) : "";
    forEachStored((row, col, value) => {
      if (layout === "array") text += `${formatNumber(value)}\n`;
      else text += pattern ? `${row + 1} ${col + 1}\n` : `${row + 1} ${col + 1} ${formatNumber(value)}\n`;
      if (text.length < PIECE_LENGTH) return;
      file.write(text);
      text = "";
    });
    file.write(text);
  });
}

/** `columns` and `rows` hold the columns and the rows from number `first`, each `order` long. */
function checkSymmetry(columns: TypedArray, rows: TypedArray, symmetry: string, first: number, order: number): void {
  for (let at = 0; at < columns.length; at++) {
    const expected = symmetry === "symmetric" ? rows[at]! : -rows[at]!;
    if (columns[at] === expected || Object.is(columns[at], expected)) continue;
    const [i, j] = [at % order, first + Math.floor(at / order)];
    const found = `(${i}, ${j}) is ${columns[at]} and (${j}, ${i}) is ${rows[at]}`;
    throw new ArgumentError(`write: the matrix is not ${symmetry}: ${found}`);
  }
}
