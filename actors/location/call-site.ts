import { dirname } from "node:path";

const RUNTIME_FOLDER = dirname(import.meta.dir);
const LIBRARY_FOLDER = `${dirname(RUNTIME_FOLDER)}/src/`;

/** The innermost line of the user's program on the stack, as `" at file:line:column"`, or `""`. */
export function callSite(): string {
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = 40;
  const frames = (new Error().stack ?? "").split("\n").slice(1);
  Error.stackTraceLimit = limit;
  for (const frame of frames) {
    const place = /(\/[^()]+:\d+:\d+)\)?$/.exec(frame)?.[1];
    if (place === undefined || place.includes("/node_modules/")) continue;
    if (!place.startsWith(`${RUNTIME_FOLDER}/`) && !place.startsWith(LIBRARY_FOLDER)) return ` at ${place}`;
  }
  return "";
}
