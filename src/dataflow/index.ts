export type { CsvOptions } from "../formats/csv/options";
export { FileError, FormatError } from "../formats/errors";
export type { TextOptions } from "../formats/text/text-file";
export type { WriteCsvOptions } from "./actions/write-csv";
export { type CsvRow, Dataset } from "./dataset";
export { SpillError } from "./errors";
export type { WriteOptions } from "./files/output";
export type { Group } from "./keys/cogroup";
