import { DuckDBInstance } from "@duckdb/node-api";

const instance = await DuckDBInstance.create(":memory:", { threads: "1", autoinstall_known_extensions: "false" });
const connection = await instance.connect();

/** The rows of a query, as JavaScript values. */
export async function duckdb(sql: string) {
  return (await connection.runAndReadAll(sql)).getRowObjectsJS();
}

/** A value as DuckDB's client gives it: integers by value alone, bytes as a list, and a map as its entries. */
export function comparable(value) {
  if (value === null || value === undefined) return null;
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  if (typeof value !== "object" || value instanceof Date) return value;
  if (value instanceof Map) return [...value].map(([key, each]) => comparable({ key, value: each }));
  if (Symbol.iterator in value) return Array.from(value, comparable);
  return Object.fromEntries(Object.entries(value).map(([name, each]) => [name, comparable(each)]));
}
