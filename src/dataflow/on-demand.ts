/*
 * The parts of this layer that bring the file formats or the containers with them. Every process of a job loads the
 * layer, the supervisor included, and these would make that take three times as long.
 */
export const onDemand = {
  text: () => require("./sources/text") as typeof import("./sources/text"),
  tables: () => require("./sources/tables") as typeof import("./sources/tables"),
  binary: () => require("./sources/binary") as typeof import("./sources/binary"),
  parquet: () => require("./sources/parquet") as typeof import("./sources/parquet"),
  containers: () => require("./sources/containers") as typeof import("./sources/containers"),
  write: () => require("./actions/write") as typeof import("./actions/write"),
  writeCsv: () => require("./actions/write-csv") as typeof import("./actions/write-csv"),
  writeParquet: () => require("./actions/write-parquet") as typeof import("./actions/write-parquet"),
  darray: () => require("../containers/darray") as typeof import("../containers/darray"),
  dmatrix: () => require("../containers/dmatrix") as typeof import("../containers/dmatrix"),
};
