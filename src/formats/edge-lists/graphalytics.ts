import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { FormatError, quote } from "../errors";
import { checkPath, listFiles, type Paths } from "../list-files";
import { unpackedName } from "../sources/packing";
import { readLines } from "../text/blocks";
import type { TextInput } from "../text/open-text";
import { describeFile, type TextOptions, wholeFile } from "../text/text-file";
import { WordCursor } from "../text/word-cursor";
import type { Collector } from "./collector";
import { weightOf } from "./column-names";
import { codeOfWord, nextDataLine } from "./lines";
import type { Statements } from "./statements";

/** An LDBC Graphalytics data set: edges in NAME.e, all vertices in NAME.v, and a description in NAME.properties. */
export interface DataSet {
  edgeFile: string;
  vertexFile: string | undefined;
  stated: Statements;
}

const packedOrNot = (path: string) => [path, `${path}.gz`, `${path}.zst`];

/** Local. The data set that `paths` names, by any of its three files. */
export function findDataSet(paths: Paths, options: TextOptions): DataSet | undefined {
  if (Array.isArray(paths)) return undefined;
  const path = checkPath(paths);
  const [, stem, suffix] = /^(.*)\.(e|v|properties)$/i.exec(unpackedName(path)) ?? [];
  const kind = suffix?.toLowerCase();
  if (stem === undefined || !existsSync(path)) return undefined;

  const beside = (extension: string) =>
    [extension, extension.toUpperCase()].flatMap((each) => packedOrNot(`${stem}.${each}`)).find(existsSync);
  const description = kind === "properties" ? path : beside("properties");
  const properties = description === undefined ? new Map<string, Property>() : readProperties(description, options);
  const fileOf = (extension: string, key: string) => {
    const listed = properties.get(key)?.value;
    if (kind === extension) return path;
    if (kind !== "properties" || !listed) return beside(extension);
    const named = resolve(dirname(path), listed);
    return packedOrNot(named).find(existsSync) ?? named;
  };
  const stated = { isStandard: true, ...(description !== undefined && statementsOf(description, properties)) };
  return { edgeFile: fileOf("e", "edge-file") ?? `${stem}.e`, vertexFile: fileOf("v", "vertex-file"), stated };
}

interface Property {
  value: string;
  line: number;
}

const KEYS = /\.(directed|edge-file|vertex-file|edge-properties\.names|weight-property)\s*[=:]\s*(.*?)\s*$/;

function readProperties(path: string, options: TextOptions): Map<string, Property> {
  const properties = new Map<string, Property>();
  let line = 0;
  for (const text of readLines(wholeFile(describeFile(listFiles(path)[0]!, options)))) {
    line++;
    const match = /^\s*graph\./.test(text) ? KEYS.exec(text) : null;
    if (match !== null) properties.set(match[1]!, { value: match[2]!, line });
  }
  return properties;
}

function statementsOf(path: string, properties: Map<string, Property>): Statements {
  const directed = properties.get("directed");
  if (directed === undefined) return {};
  if (!/^(true|false)$/i.test(directed.value)) {
    throw new FormatError(path, directed.line, `directed must be true or false; found ${quote(directed.value)}`);
  }
  const names = properties.get("edge-properties.names")?.value.split(/\s*,\s*/) ?? [];
  const chosen = names.indexOf(properties.get("weight-property")?.value ?? "");
  const weight = chosen >= 0 ? 2 + chosen : weightOf(["", "", ...names], 0, 1).weight;
  return { directed: /true/i.test(directed.value), weighted: weight >= 0, ...(weight >= 0 && { weight }) };
}

/** Local. Adds the id at the start of each line, so that vertices without edges exist too. */
export function readVertices(input: TextInput, collector: Collector): void {
  for (const block of input.blocks()) {
    const words = new WordCursor(block);
    while (nextDataLine(words)) codeOfWord(words, collector);
  }
}
