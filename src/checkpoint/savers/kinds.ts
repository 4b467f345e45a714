import { isTypedArray } from "../../../actors/base/typed-array";
import { StorageError } from "../../../actors/store/errors";
import type { Saver } from "./saver";

type AnySaver = Saver<object, object>;

/**
 * Each kind of part, with a method that its class has, and its saver. The method tells which saver to ask, so that a
 * layer is loaded only by a program that uses it. Parts are restored in this order, as later kinds refer to earlier.
 */
const KINDS: Record<string, [method: string, load: () => AnySaver]> = {
  numbers: ["subarray", () => require("./numbers").numbers],
  dense: ["zipFold", () => require("./dense").dense],
  map: ["homeOf", () => require("./map").map],
  sparse: ["localEntries", () => require("./sparse").sparse],
  dataset: ["keep", () => require("./dataset").dataset],
  graph: ["localEdges", () => require("./graph").graph],
  "vertex property": ["localIds", () => require("./vertex-property").vertexProperty],
  "edge property": ["local", () => require("./edge-property").edgeProperty],
};

export const KIND_NAMES = Object.keys(KINDS);

export function saverOf(kind: string): AnySaver {
  if (Object.hasOwn(KINDS, kind)) return KINDS[kind]![1]();
  throw new StorageError("version", `the checkpoint holds a part of the kind "${kind}"; upgrade paragang`);
}

/** Undefined for a value that is stored within the state. */
export function kindOf(value: object): string | undefined {
  if (!(Symbol.dispose in value || isTypedArray(value))) return undefined;
  return KIND_NAMES.find((kind) => KINDS[kind]![0] in value && saverOf(kind).holds(value));
}
