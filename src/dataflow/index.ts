/// <reference types="bun-types" />
import "../../actors/launch/entry";

export type { ColumnType, RowOf, Schema } from "../formats/columns/reading/schema";
export type { CsvOptions } from "../formats/csv/options";
export type { JsonLinesOptions } from "../formats/json-lines";
export type { ParquetOptions, ParquetRow, ParquetValue } from "../formats/parquet/options";
export type { TextOptions } from "../formats/text/text-file";
export type { ExtremeOptions } from "./actions/fold";
export type { HyperLogLogOptions } from "./actions/hyper-log-log";
export type { PrintTableOptions } from "./actions/table-text";
export type { WriteCsvOptions } from "./actions/write-csv";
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
export type { WriteOptions } from "./files/output";
export type { Group } from "./keys/groups";
export type { GroupOptions } from "./operators/group-by-key";
export type { MapAsyncOptions } from "./operators/map-async";
export type { ReduceOptions } from "./operators/reduce-by-key";
export type { SampleOptions } from "./operators/sample";
export type { SortByOptions, SortOptions } from "./operators/sort";
export type { ReduceToIndexOptions, ToIndexOptions } from "./operators/to-index";
export type { TokenizeOptions } from "./operators/tokenize";
export type { WindowOptions } from "./operators/window";
export type { ZipOptions, ZipWindowOptions } from "./operators/zip";
