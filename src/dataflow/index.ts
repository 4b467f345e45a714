/// <reference types="bun-types" />
import "../../actors/launch/entry";

export type { ColumnType, RowOf, Schema } from "../formats/columns/reading/schema";
export type { CsvOptions } from "../formats/csv/options";
export type { JsonLinesOptions } from "../formats/json-lines";
export type { ParquetOptions, ParquetRow, ParquetValue } from "../formats/parquet/options";
export type { PrintTableOptions } from "./actions/table-text";
export type { WriteParquetOptions } from "./actions/write-parquet";
export {
  type Aggregator,
  type AggregatorSteps,
  aggregator,
  count,
  max,
  mean,
  min,
  standardDeviation,
  sum,
} from "./aggregates/aggregators";
export { type CsvRow, Dataset } from "./dataset";
export { SpillError } from "./errors";
export type { Group } from "./keys/groups";
export type { GroupOptions } from "./operators/group-by-key";
export type { MapAsyncOptions } from "./operators/map-async";
export type { ReduceOptions } from "./operators/reduce-by-key";
