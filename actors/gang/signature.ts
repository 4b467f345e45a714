import { CollectiveMismatchError } from "../base/errors";
import type { GangState } from "../location/gang-state";

const KINDS = [
  "barrier",
  "broadcast",
  "reduce",
  "allReduce",
  "gather",
  "allGather",
  "scatter",
  "allToAll",
  "scan",
  "exclusiveScan",
  "split",
  "fence",
  "exit",
  "team",
] as const;

type KindName = (typeof KINDS)[number];

/** A signature is a collective's kind in the low bits, and its root, plus one, above them. */
export const Kind = Object.fromEntries(KINDS.map((name, index) => [name, index + 1])) as Record<KindName, number>;
const KIND_BITS = 5;

export function withRoot(kind: number, root: number): number {
  return kind | ((root + 1) << KIND_BITS);
}

export function kindName(signature: number): string {
  return KINDS[(signature & ((1 << KIND_BITS) - 1)) - 1]!;
}

export function describeSignature(signature: number): string {
  if (signature === Kind.team) return "an operation of a container, dataset or other layer";
  const root = (signature >> KIND_BITS) - 1;
  return kindName(signature) + (root < 0 ? "" : ` with root ${root}`);
}

/** Each side is a location and its signature. */
export function mismatch(state: GangState, sequence: number, ...sides: [number, number][]): CollectiveMismatchError {
  const claims = sides
    .map(([location, signature]) => [state.rankOf(location), signature] as const)
    .sort(([some], [other]) => some - other)
    .map(([rank, signature]) =>
      signature === Kind.exit || signature === 0
        ? `rank ${rank} returned from the program`
        : `rank ${rank} called ${describeSignature(signature)}`,
    );
  return new CollectiveMismatchError(
    `the members of ${state.label} disagree on its collective number ${sequence + 1}: ${claims.join(", but ")}. ` +
      "Every member must call the same collectives in the same order.",
  );
}

const REMEMBERED = 64;

/** Notes what a location takes a collective to be, and returns an error if another has said otherwise. */
export function compareSignature(
  state: GangState,
  sequence: number,
  signature: number,
  location: number,
): CollectiveMismatchError | undefined {
  state.history ??= new Int32Array(3 * REMEMBERED);
  const { history } = state;
  const at = 3 * (sequence & (REMEMBERED - 1));
  const age = (sequence - history[at]!) | 0;
  if (age > 0 || history[at + 1] === 0) {
    history[at] = sequence;
    history[at + 1] = signature;
    history[at + 2] = location;
  } else if (age === 0 && history[at + 1] !== signature) {
    return mismatch(state, sequence, [history[at + 2]!, history[at + 1]!], [location, signature]);
  }
  return undefined;
}
