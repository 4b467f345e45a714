/// <reference types="bun-types" />
import "../../actors/launch/entry";

export type { AdaptiveLevelOptions } from "./combination/adaptive";
export type { CombinationOptions, RegularLevelOptions } from "./combination/combination-grid";
export { CombinationGrid } from "./combination/combination-grid";
export type { LevelCandidate, LevelSummary, Priority } from "./combination/priorities";
export type { PointRule } from "./combination/rules";
export type { LevelStatistics } from "./combination/statistics";
export type { Basis } from "./hierarchy/basis";
export type { RegressionOptions } from "./regression/fit";
export { fitRegression } from "./regression/fit";
export { type FitSummary, RegressionModel } from "./regression/model";
export type { PredictiveOptions, RefineOptions, SparseGridOptions } from "./sparse-grid";
export { type GridPoint, SparseGrid } from "./sparse-grid";
