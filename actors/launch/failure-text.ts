import { IS_BUNDLED } from "../base/copies";
import { ParagangError } from "../base/errors";

/** Stack frames inside the runtime and Effect say nothing to a user. In a bundle they cannot be told from the user's. */
const PLUMBING = new RegExp(`${RegExp.escape(import.meta.dir.replace(/launch$/, ""))}|/node_modules/effect/|\\(native`);

const SHOWN_MEMBERS = 5;

/**
 * The errors inside `error`. They are all the detail of a SuppressedError, which `using` throws if a disposal fails
 * too.
 */
function innerErrors(error: Error): [label: string, inner: unknown][] {
  const { cause, errors, error: latest, suppressed } = error as Partial<AggregateError & SuppressedError>;
  const inner: [string, unknown][] = [];
  if (error.name === "SuppressedError") inner.push(["First", suppressed], ["Then, in disposal", latest]);
  if (error instanceof AggregateError && Array.isArray(errors)) {
    for (const member of errors.slice(0, SHOWN_MEMBERS)) inner.push([`One of ${errors.length}`, member]);
  }
  if (cause !== undefined) inner.push(["Caused by", cause]);
  return inner;
}

function errorText(error: unknown, depth: number): string {
  if (!(error instanceof Error)) return Bun.inspect(error);
  const frames = (error.stack ?? "")
    .split("\n")
    .filter((line) => /^\s+at /.test(line) && (IS_BUNDLED || !PLUMBING.test(line)));
  const fields = Object.entries(error)
    .filter(([key]) => !["_tag", "location", "name", "message", "stack", "cause"].includes(key))
    .map(([key, value]) => `  ${key}: ${Bun.inspect(value, { compact: true })}`);
  const lines = [`${error.name}: ${error.message}`, ...(error instanceof ParagangError ? [] : fields), ...frames];
  if (depth < 8)
    for (const [label, inner] of innerErrors(error)) lines.push(`${label}: ${errorText(inner, depth + 1)}`);
  return lines.join("\n");
}

/** How a failure that ends a job is printed. `location` is where it surfaced, if at one. */
export function failureText(error: unknown, location?: number): string {
  const origin = error instanceof Error ? Reflect.get(error, "location") : undefined;
  const place = location ?? (typeof origin === "number" ? origin : undefined);
  const call = typeof origin === "number" && origin !== place ? `, in a call to location ${origin}` : "";
  return `paragang: ${place === undefined ? "the job failed" : `location ${place} failed${call}`}\n${errorText(error, 0)}`;
}
