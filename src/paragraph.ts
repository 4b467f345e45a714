/// <reference types="bun-types" />
import "../actors/launch/entry";

export { TaskError, TaskGraphError } from "../actors/paragraph/errors";
export { type Farm, runFarm } from "../actors/paragraph/farm";
export type { TaskId } from "../actors/paragraph/ids";
export { constant, type ElementSource, element, filtered, type Input } from "../actors/paragraph/inputs";
export { buildParagraph, type PersistentParagraph } from "../actors/paragraph/persistent";
export { drawParagraph, runParagraph } from "../actors/paragraph/run";
export type { TaskGraph } from "../actors/paragraph/task-graph";
