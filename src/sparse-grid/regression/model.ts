import { checkChoice, checkInteger } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { registerClass } from "../../../actors/wire/classes";
import type { Path } from "../../formats/list-files";
import { BASES, type Basis, CENTRE, MAX_LEVEL, RIGHT } from "../hierarchy/basis";
import { MAX_DIMENSIONS, PointSet } from "../hierarchy/point-set";
import { Walk } from "../hierarchy/walk";
import { checkAtLeast, checkNumbers, isList } from "../numbers";
import { readStored, writeStored } from "../stored";
import { type Scaling, toUnit } from "./samples";

const FORMAT = { format: "paragang-regression", version: 1 };

/** How a model came about. Errors are in the targets' units. */
export interface FitSummary {
  readonly rows: number;
  readonly lambda: number;
  /** The refinement steps that were kept. */
  readonly refinements: number;
  readonly trainingRmse: number;
  /** On the fifth of the rows that chose the grid and lambda, before they joined the last fit. Absent if none did. */
  readonly validationRmse?: number;
}

/** A model as files and messages hold it. */
interface ModelData extends Scaling {
  readonly basis: Basis;
  /** Each point's node on each axis, point after point. */
  readonly nodes: readonly number[];
  readonly surpluses: readonly number[];
  readonly summary: FitSummary;
}

export let createModel: (data: ModelData) => RegressionModel;

/** A fitted function. It needs no gang: its calls are local, and it can be sent, or returned from `spmd`. */
export class RegressionModel {
  /** The inputs in a row. */
  readonly dimensions: number;
  /** The number of grid points. */
  readonly size: number;
  readonly summary: FitSummary;
  readonly #data: ModelData;
  readonly #surpluses: Float64Array;
  readonly #walk: Walk;

  static {
    createModel = (data) => new RegressionModel(data);
    registerClass(RegressionModel, {
      name: "paragang.RegressionModel",
      encode: (model) => model.#data,
      decode: createModel,
    });
  }

  private constructor(data: ModelData) {
    this.dimensions = data.lows.length;
    this.size = data.surpluses.length;
    this.summary = data.summary;
    this.#data = data;
    this.#surpluses = Float64Array.from(data.surpluses);
    this.#walk = new Walk(PointSet.of(this.dimensions, data.basis, data.nodes));
  }

  /** Reads what `save` wrote. A damaged file, or one of another version, is a FormatError. */
  static load(path: Path): RegressionModel {
    return readStored(path, FORMAT, (fields) => new RegressionModel(checkData(fields)));
  }

  /** An input outside the range of the training rows counts as the nearest end of that range. */
  predict(row: ArrayLike<number>): number {
    checkNumbers(nameOfRow, row, this.dimensions);
    const { lows, highs, offset, scale } = this.#data;
    const walk = this.#walk;
    for (let k = 0; k < row.length; k++) walk.position[k] = toUnit(row[k]!, lows[k]!, highs[k]!);
    return offset + scale * walk.combine(this.#surpluses, walk.visit(walk.position, 0));
  }

  /** Writes JSON, packed if the name ends in `.gz`. The file is replaced in one step, or not at all. */
  save(path: Path): void {
    writeStored(path, FORMAT, this.#data);
  }
}

const nameOfRow = () => "predict: row";

function checkData(fields: Record<string, unknown>): ModelData {
  const data = fields as unknown as ModelData;
  const { lows, highs, offset, scale, nodes, surpluses, summary } = data;
  const lengthOf = (list: unknown) => (isList(list) ? list.length : 0);
  const basis = checkChoice("basis", data.basis, BASES);
  const dimensions = checkInteger("the length of lows", lengthOf(lows), 1, MAX_DIMENSIONS);
  const size = checkInteger("the length of surpluses", lengthOf(surpluses), 1);
  checkNumbers(() => "lows", lows, dimensions);
  checkNumbers(() => "highs", highs, dimensions);
  if (lows.some((low, k) => low > highs[k]!)) throw new ArgumentError("lows must not exceed highs");
  checkNumbers(() => "surpluses", surpluses, size);
  checkNumbers(() => "nodes", nodes, size * dimensions, basis === "boundary" ? RIGHT : CENTRE, 2 ** MAX_LEVEL - 1);
  checkAtLeast("offset", offset, -Number.MAX_VALUE);
  checkAtLeast("scale", scale, 0);
  for (const key of ["rows", "lambda", "refinements", "trainingRmse"] as const)
    checkAtLeast(`summary.${key}`, summary?.[key], 0);
  return { basis, lows, highs, offset, scale, nodes, surpluses, summary };
}
