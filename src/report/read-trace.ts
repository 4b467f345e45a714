import { show } from "../../actors/base/checks";
import { TRACE_FORMAT, TRACE_VERSION, type TraceFile } from "../../actors/trace/format";
import { FormatError } from "../formats/errors";
import { readJsonDocument } from "../formats/json-document";

/** A type's name, with `?` if it may be absent; a list of one shape; or an object of shapes. */
type Shape = string | readonly [Shape] | { readonly [key: string]: Shape };

const numbers = (...keys: string[]) => Object.fromEntries(keys.map((key) => [key, "number"]));

const TRACE: Shape = {
  traceEvents: [
    { ph: "string", name: "string", pid: "number", tid: "number", cat: "string?", ts: "number?", dur: "number?" },
  ],
  otherData: {
    program: "string",
    started: "string",
    ...numbers("duration", "locationCount"),
    failure: "object?",
    locations: [
      {
        ...numbers("id", "host", "start", "end", "compute", "wait", "peakMemory", "droppedSpans"),
        sent: [numbers("to", "bytes", "frames")],
        totals: [{ category: "string", name: "string", ...numbers("count", "time", "wait", "bytes", "items") }],
      },
    ],
  },
};

/** Reads a trace that paragang wrote. Any other file is a FormatError that says what is wrong with it. */
export function readTrace(path: string): TraceFile {
  const trace = readJsonDocument(path) as TraceFile | null;
  const refuse = (reason: string) => new FormatError(path, undefined, reason);
  if (trace?.otherData?.format !== TRACE_FORMAT) {
    throw refuse("it is not a paragang trace; make one with PARAGANG_TRACE=run.json or paragang run --trace run.json");
  }
  const { version, locations, locationCount } = trace.otherData;
  if (version !== TRACE_VERSION)
    throw refuse(`it has format version ${show(version)}, and this paragang reads version ${TRACE_VERSION}`);
  const fault = faultIn(trace, TRACE);
  if (fault !== undefined) throw refuse(`the trace is damaged at ${fault.slice(1)}`);
  const ids = locations.flatMap(({ id, sent }) => [id, ...sent.map(({ to }) => to)]);
  if (ids.some((id) => id < 0 || id >= locationCount))
    throw refuse(`the trace names a location outside its ${locationCount}`);
  return trace;
}

/** The path to the first value that does not have its shape. */
function faultIn(value: unknown, shape: Shape): string | undefined {
  if (typeof shape === "string") {
    if (value === undefined && shape.endsWith("?")) return undefined;
    return shape.startsWith(typeof value) && value !== null && value !== Infinity ? undefined : "";
  }
  const isList = Array.isArray(shape);
  if (typeof value !== "object" || value === null || Array.isArray(value) !== isList) return "";
  for (const key of Object.keys(isList ? value : shape)) {
    const fault = faultIn(Reflect.get(value, key), Reflect.get(shape, isList ? 0 : key));
    if (fault !== undefined) return isList ? `[${key}]${fault}` : `.${key}${fault}`;
  }
  return undefined;
}
