import { readFileSync } from "node:fs";
import { dataPath } from "../support/needs";

/** The rows of one of SG++'s files: an ARFF file of numbers, or a matrix with spaces. */
export function readRows(...path: string[]) {
  return readFileSync(dataPath("sgpp", ...path), "utf8")
    .split("\n")
    .map((line) => line.trim())
    .filter((line) => line !== "" && !line.startsWith("@"))
    .map((line) => line.split(/[\s,]+/).map(Number));
}
