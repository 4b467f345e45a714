import { checkChoice, checkFunction, checkInteger, checkOptions } from "../base/checks";
import type { TaskId } from "./ids";

/** Options of a whole graph. They must be the same on every location. */
export interface ParagraphOptions<Id extends TaskId = TaskId> {
  /**
   * The rank of every task, from its id. Tasks go there unless given a `location`, and readers find their producers
   * without asking a third location.
   */
  placement?: (id: Id) => number;
  /** Lets idle locations take ready tasks from busy ones. A task with a `location` stays there. */
  stealing?: boolean;
  /** How many async tasks one location runs at a time. Default: no limit, or 8 with `stealing`. */
  concurrency?: number;
  /** Names tasks in errors, traces and drawings. */
  label?: (id: Id) => string;
}

export interface Settings {
  readonly placement: ((id: TaskId) => number) | undefined;
  readonly stealing: boolean;
  readonly concurrency: number;
  readonly label: ((id: TaskId) => string) | undefined;
}

/** A location that started all its async tasks at once would leave none to steal. */
const CONCURRENCY_WHEN_STEALING = 8;

export function readSettings<Id extends TaskId>(
  call: string,
  options: ParagraphOptions<Id> = {},
  otherKeys: readonly string[] = [],
): Settings {
  checkOptions(call, options, ["placement", "stealing", "concurrency", "label", ...otherKeys]);
  const { placement, label, stealing = false } = options as ParagraphOptions;
  const { concurrency = stealing ? CONCURRENCY_WHEN_STEALING : Infinity } = options;
  if (placement !== undefined) checkFunction(`${call}: placement`, placement);
  if (label !== undefined) checkFunction(`${call}: label`, label);
  checkChoice(`${call}: stealing`, stealing, [true, false]);
  if (concurrency !== Infinity) checkInteger(`${call}: concurrency`, concurrency, 1);
  return { placement, stealing, concurrency, label };
}

/** Names a call with the settings that all locations must share. */
export function signatureOf(call: string, { placement, stealing }: Settings): string {
  return `${call}${stealing ? " with stealing" : ""}${placement === undefined ? "" : " under a placement"}`;
}
