export type { AdaptiveLevelOptions } from "./combination/adaptive";
export { CombinationGrid, type CombinationOptions, type RegularLevelOptions } from "./combination/combination-grid";
export type { LevelCandidate, LevelSummary, Priority } from "./combination/priorities";
export type { PointRule } from "./combination/rules";
export type { LevelStatistics } from "./combination/statistics";
export type { Basis } from "./hierarchy/basis";
export { fitRegression, type RegressionOptions } from "./regression/fit";
export { type FitSummary, RegressionModel } from "./regression/model";
export {
  type GridPoint,
  type PredictiveOptions,
  type RefineOptions,
  SparseGrid,
  type SparseGridOptions,
} from "./sparse-grid";
