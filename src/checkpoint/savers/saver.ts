import { ArgumentError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import type { Part } from "../files/manifest";
import type { Destination } from "../files/write-column";

export interface Saving extends Destination {
  /** The containers of the state, in the order of the manifest's parts. */
  readonly containers: readonly object[];
}

export type AnyFunction = (...args: never[]) => unknown;

export interface Restoring {
  readonly gang: Gang;
  readonly folder: string;
  /** Whether the gang is as large as the one that saved. */
  readonly hasSameSize: boolean;
  /** The containers restored so far, by the index of their part. */
  readonly containers: readonly object[];
  readonly functions: Readonly<Record<string, AnyFunction>>;
}

/**
 * Saves and restores one kind of container. Both are sequences of collective calls on the container's gang, and
 * anything that can fail on one location alone happens inside such a call, so that all locations fail together.
 */
export interface Saver<Container extends object, Fields> {
  holds(value: object): boolean;
  /** Local. Why the container cannot be saved among these others, if it cannot. */
  objection?(container: Container, containers: readonly object[]): string | undefined;
  save(container: Container, to: Saving, gang: Gang): Promise<Fields>;
  restore(part: Fields & Part, from: Restoring): Promise<Container>;
}

/** The function that the program gave to `restore` for this part, or one that says how to give it. */
export function functionFor<Fn>({ path }: Part, { functions }: Restoring, name: string): Fn {
  const missing = () => {
    const option = `{ functions: { ${JSON.stringify(path)}: ${name} } }`;
    throw new ArgumentError(
      `${path} came from a checkpoint, which cannot hold its ${name} function; call restore(${option})`,
    );
  };
  return (Object.hasOwn(functions, path) ? functions[path] : missing) as Fn;
}
