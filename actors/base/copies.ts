import { fileURLToPath } from "node:url";

/** Whether `bun build` has put this file into a bundle. */
export const IS_BUNDLED = !import.meta.url.endsWith("/actors/base/copies.ts");

/** Other versions of paragang read these too, so the name and the fields must stay. */
export const COPIES_KEY = "paragang.copies";

export interface Copy {
  /** Of its `actors/launch/entry.ts`, or of the bundle that holds it. */
  readonly url: string;
  readonly bundled: boolean;
  /** Makes this process a location of a pool. */
  serve(): Promise<never>;
}

/** With `stopLoading`, the next copy ends the loading of its bundle. */
export type Copies = Copy[] & { stopLoading?: boolean };

export function copiesLoaded(): Copies {
  const globals = globalThis as Record<symbol, Copies | undefined>;
  const key = Symbol.for(COPIES_KEY);
  globals[key] ??= [];
  return globals[key];
}

/** Sentences to add to a message, or "" if this process has loaded only one copy. */
export function twoCopiesAdvice(): string {
  const copies = copiesLoaded();
  if (copies.length < 2) return "";
  const places = copies.map(({ url }) => fileURLToPath(url).replace("/actors/launch/entry.ts", ""));
  const remedy = copies.some(({ bundled }) => bundled)
    ? "Build all entry points together, with --splitting"
    : "Keep one: `npm ls paragang` shows who needs each, and `npm dedupe` may merge them";
  return (
    ` Two copies of paragang are loaded, from ${places.join(" and ")}. Neither knows the other's gangs, containers, ` +
    `errors or registered classes. ${remedy}.`
  );
}
