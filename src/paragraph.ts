/// <reference types="bun-types" />
import "../actors/launch/entry";

export { TaskError, TaskGraphError } from "../actors/paragraph/errors";
export type { FarmOptions, FoldingFarmOptions } from "../actors/paragraph/farm";
export { type Farm, runFarm } from "../actors/paragraph/farm";
export type { TaskId } from "../actors/paragraph/ids";
export { constant, type ElementSource, element, filtered, type Input } from "../actors/paragraph/inputs";
export { buildParagraph, type PersistentParagraph } from "../actors/paragraph/persistent";
export type { SpawnOptions, TaskOptions } from "../actors/paragraph/plan";
export type { DrawOptions } from "../actors/paragraph/run";
export { drawParagraph, runParagraph } from "../actors/paragraph/run";
export type { ParagraphOptions } from "../actors/paragraph/settings";
export type { NestOptions, TaskGraph } from "../actors/paragraph/task-graph";
