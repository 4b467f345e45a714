/// <reference types="bun-types" />
import "../../actors/launch/entry";

export { CombinationGrid } from "./combination/combination-grid";
export type { LevelCandidate, LevelSummary, Priority } from "./combination/priorities";
export type { PointRule } from "./combination/rules";
export type { LevelStatistics } from "./combination/statistics";
export type { Basis } from "./hierarchy/basis";
export { fitRegression } from "./regression/fit";
export { type FitSummary, RegressionModel } from "./regression/model";
export { type GridPoint, SparseGrid } from "./sparse-grid";
