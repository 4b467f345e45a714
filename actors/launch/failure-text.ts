import { ParagangError } from "../base/errors";

/** Stack frames inside the runtime and Effect say nothing to a user. */
const PLUMBING = new RegExp(`${RegExp.escape(import.meta.dir.replace(/launch$/, ""))}|/node_modules/effect/|\\(native`);

function errorText(error: unknown, depth: number): string {
  if (!(error instanceof Error)) return Bun.inspect(error);
  const frames = (error.stack ?? "").split("\n").filter((line) => /^\s+at /.test(line) && !PLUMBING.test(line));
  const fields = Object.entries(error)
    .filter(([key]) => !["_tag", "location", "name", "message", "stack", "cause"].includes(key))
    .map(([key, value]) => `  ${key}: ${Bun.inspect(value, { compact: true })}`);
  const lines = [`${error.name}: ${error.message}`, ...(error instanceof ParagangError ? [] : fields), ...frames];
  if (error.cause !== undefined && depth < 8) lines.push(`Caused by: ${errorText(error.cause, depth + 1)}`);
  return lines.join("\n");
}

/** How a failure that ends a job is printed. `location` is where it surfaced, if at one. */
export function failureText(error: unknown, location?: number): string {
  const origin = error instanceof Error ? Reflect.get(error, "location") : undefined;
  const place = location ?? (typeof origin === "number" ? origin : undefined);
  const call = typeof origin === "number" && origin !== place ? `, in a call to location ${origin}` : "";
  return `paragang: ${place === undefined ? "the job failed" : `location ${place} failed${call}`}\n${errorText(error, 0)}`;
}
