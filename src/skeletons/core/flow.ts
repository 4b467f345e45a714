import type { Shape } from "../spans/span";
import { type Spread, StandardPoints } from "./spread";

/** A part of an array, which the producer cuts out so that only it travels. */
export type Cut = { readonly from: number; readonly to: number } | { readonly offsets: Uint32Array };

/** The value of one task. Without a stage, the constant 0. */
export interface Read {
  readonly stage: Stage | undefined;
  readonly index: number;
  readonly cut?: Cut;
}

/** A numbered family of tasks, as one location sees it. Environments turn stages into graphs or drawings. */
export interface Stage {
  readonly name: string;
  /** The stages that it may read. */
  readonly parents: readonly Stage[];
  owner(index: number): number;
  /** The tasks of this location. */
  indices(): Iterable<number>;
  reads(index: number): readonly Read[];
  work(index: number, values: unknown[]): unknown;
  /** States how often the stage reads each producer. Without it, the reads are counted. */
  declareReads?: ((add: (producer: Read, count: number) => void) => void) | undefined;
}

/** The values between two skeletons, before they are computed. */
export interface Flow {
  readonly spread: Spread;
  /** Whether one task gives each location's whole share, as an array. Otherwise each point has a task. */
  readonly packed: boolean;
  readonly stage: Stage;
  /** The task that gives a point; for a packed flow, a rank's share. */
  at(position: number): Read;
}

export const shapeOf = (flow: Flow): Shape => flow.spread.shape;

export interface Place {
  readonly rank: number;
  readonly locations: number;
}

export type StageBody = Pick<Stage, "name" | "reads" | "work" | "declareReads"> & { readonly inputs: readonly Flow[] };

/** A flow with a task for each point of `spread`. */
export function fineFlow({ rank }: Place, spread: Spread, { inputs, ...body }: StageBody): Flow {
  const stage: Stage = {
    ...body,
    parents: inputs.map((input) => input.stage),
    owner: (index) => spread.owner(index),
    indices: () => spread.indicesOf(rank),
  };
  return { spread, packed: false, stage, at: (index) => ({ stage, index }) };
}

/** A flow with one point, and so one task, on each location. */
export function perLocationFlow(place: Place, body: StageBody): Flow {
  return fineFlow(place, new StandardPoints([place.locations], place.locations), body);
}

/** A flow over `spread` in which each location's task returns that location's share. */
export function packedFlow(place: Place, spread: Spread, body: StageBody): Flow {
  return { ...perLocationFlow(place, body), spread, packed: true };
}
