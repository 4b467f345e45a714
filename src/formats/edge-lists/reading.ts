import type { TextInput } from "../text/open-text";
import type { Collector } from "./collector";
import type { EdgeFileOptions } from "./edge-file";
import type { Head } from "./head";
import type { Statements } from "./statements";

/** What the reader of a format starts from. */
export interface Reading {
  readonly input: TextInput;
  /** The first file that has lines, and those lines. */
  readonly path: string;
  readonly head: Head;
  readonly stated: Statements;
  readonly collector: Collector;
  readonly options: EdgeFileOptions;
}
