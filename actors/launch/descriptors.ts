import { closeSync, openSync } from "node:fs";
import { devNull } from "node:os";
import { EnvironmentError } from "../base/errors";

/** Two pipes for its output, and one descriptor to hear of its end. */
const PER_LOCATION = 3;
/** For the shared memory, and for what a process takes only while it is being started. */
const SPARE = 8;

/** Refuses a job that would run out of file descriptors half started. Opening them is the one portable test. */
export function checkDescriptors(locations: number): void {
  const needed = PER_LOCATION * locations + SPARE;
  const opened: number[] = [];
  try {
    while (opened.length < needed) opened.push(openSync(devNull, "r"));
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    if (code !== "EMFILE" && code !== "ENFILE") return;
    throw new EnvironmentError(
      `${locations} locations need ${needed} file descriptors, but this process can open only ${opened.length} more. ` +
        "Raise the limit (ulimit -n), or use fewer locations.",
      { cause },
    );
  } finally {
    for (const descriptor of opened) closeSync(descriptor);
  }
}
