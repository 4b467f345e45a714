import { show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import type { Team } from "../../../actors/team/team";
import type { Form, Shape } from "../spans/span";
import type { Flow, Place, Stage } from "./flow";

/** What is done with the stages that a skeleton expands to. */
export interface Environment {
  /** False if no task runs, so that no values exist. */
  readonly runs: boolean;
  /** Collective. Takes the given stages and all that they depend on. */
  spawn(sinks: readonly Stage[]): Promise<void>;
}

export interface Context extends Place {
  readonly team: Team;
  readonly environment: Environment;
  /** Whether flows between skeletons are packed. */
  readonly coarse: boolean;
  readonly problem: Shape;
  readonly level: number;
}

export type Inputs = readonly [Flow, ...Flow[]];

export type Expansion = (context: Context, inputs: Inputs) => Flow | Promise<Flow>;

declare const signature: unique symbol;

/**
 * A parallel pattern that takes elements `In`, and `Second` from a second input if it reads one, and gives elements `Out`.
 * It is a plain description: making one sends nothing, and it may be used many times, on any gang.
 */
export class Skeleton<In, Out, F extends Form = "same", Second = unknown> {
  declare readonly [signature]?: (first: In, second: Second) => [Out, F];
  readonly name: string;
  /** @internal Every location expands a skeleton alike. */
  readonly expand: Expansion;
  /** @internal Whether it needs values in order to expand, and so runs as several graphs in turn. */
  readonly staged: boolean;

  /** @internal */
  constructor(name: string, expand: Expansion, staged = false) {
    this.name = name;
    this.expand = expand;
    this.staged = staged;
  }
}

export type AnySkeleton = Skeleton<never, unknown, Form, never>;

export function checkSkeleton(name: string, value: unknown): AnySkeleton {
  if (value instanceof Skeleton) return value;
  throw new ArgumentError(`${name} must be a skeleton, such as map(f); got ${show(value)}`);
}

/** The context in which a coarsened skeleton applies a fine one to its few blocks or partial results. */
export const overBlocks = (context: Context, count: number): Context => ({
  ...context,
  coarse: false,
  problem: [count],
});
