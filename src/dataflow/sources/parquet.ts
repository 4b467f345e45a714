import { checkOptions } from "../../../actors/base/checks";
import type { Paths } from "../../formats/list-files";
import { checkParquetOptions, type ParquetOptions } from "../../formats/parquet/options";
import type { Plan } from "../engine/plan";
import { filePlan } from "./text";

export function readParquet<T>(paths: Paths, given: ParquetOptions = {}): Plan<T> {
  checkOptions("readParquet", given, ["columns", "schema"]);
  const typed = checkParquetOptions("readParquet", given);
  const columns = given.columns?.slice();
  // Loaded late, so that other programs do not pay for the library.
  const { shareParquet } = require("../../formats/parquet/read") as typeof import("../../formats/parquet/read");
  return filePlan<T>("readParquet", paths, (stage, names) =>
    shareParquet(stage.team, names, columns, typed, stage.wanted),
  ).pruning();
}
