/// <reference types="bun-types" />
export type { CsvOptions } from "../formats/csv/options";
export { type CsvRow, Dataset } from "./dataset";
export { SpillError } from "./errors";
export type { Group } from "./keys/cogroup";
