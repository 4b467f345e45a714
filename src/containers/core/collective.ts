import { ArgumentError, CollectiveMismatchError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import { definedKey, duplicateOf, probeOf } from "../../../actors/gang/internals";
import type { InFlight, Use } from "./in-flight";
import type { Store } from "./store";

/** The stores that an operation touches. All belong to one gang. */
export interface Uses {
  readonly reads: readonly Store<unknown>[];
  readonly writes?: readonly Store<unknown>[];
  /** Arguments that must be the same on every location. */
  readonly detail?: string;
}

interface Entry {
  readonly rank: number;
  readonly signature: string;
  /** Which containers these are, and how often each has been changed with no message. */
  readonly identity: string;
  /** Bit k is set if store k is in a plain array somewhere. */
  readonly plain: number;
  readonly conflict?: string | undefined;
}

function conflictOf(a: Entry, b: Entry): string | undefined {
  if (a.signature !== b.signature)
    return `rank ${a.rank} calls ${a.signature}, but rank ${b.rank} calls ${b.signature}`;
  if (a.identity === b.identity) return undefined;
  return (
    `ranks ${a.rank} and ${b.rank} call ${a.signature}, but on different containers, ` +
    "or after an earlier call such as map, mapInPlace or fill that only one of them made"
  );
}

function merge(a: Entry, b: Entry): Entry {
  return { ...a, plain: a.plain | b.plain, conflict: a.conflict ?? b.conflict ?? conflictOf(a, b) };
}

function describe({ layout, root }: Store<unknown>): string {
  const kind = root.part.untyped ? "" : `${root.type.name}, `;
  return `(${kind}${layout.shape}, layout ${Bun.hash.crc32(layout.key).toString(36)})`;
}

/** Waits for every location, checks that all make the same call, and gives untyped stores one kind everywhere. */
async function enter(call: string, gang: Gang, stores: readonly Store<unknown>[]): Promise<void> {
  const signature = `${call} on ${stores.map(describe).join(" and ")}`;
  const identity = stores.map(({ root }) => `${definedKey(root.handle!)}+${root.localWrites}`).join();
  const plain = stores.reduce((bits, store, k) => (Array.isArray(store.root.host) ? bits | (1 << k) : bits), 0);
  const all = await gang.allReduce<Entry>({ rank: gang.rank, signature, identity, plain }, merge);
  if (all.conflict !== undefined) {
    throw new CollectiveMismatchError(
      `${all.conflict}; every location must make the same container calls, in the same order`,
    );
  }
  for (const [k, store] of stores.entries()) if (all.plain & (1 << k)) store.root.editFor([]);
}

function gangOf(call: string, { reads, writes = [] }: Uses): Gang {
  const stores = [...reads, ...writes];
  const { gang } = stores[0]!;
  for (const store of stores) store.root.live();
  if (stores.every((store) => store.gang === gang)) return gang;
  throw new ArgumentError(`${call}: the containers belong to different gangs`);
}

/** The call's use of each store. Throws if one clashes with a call in flight. */
function checkedUses(call: string, { reads, writes = [] }: Uses): [InFlight, Use][] {
  return [...reads, ...writes].map((store, k) => {
    const use = { call, writes: k >= reads.length, view: store === store.root ? undefined : store };
    store.root.inFlight.check(use);
    return [store.root.inFlight, use];
  });
}

function finish({ reads, writes = [] }: Uses): void {
  for (const store of writes) store.root.advance(true);
  for (const store of reads) store.root.advance(false);
}

/** Runs a skeleton that sends nothing. */
export function locally<R>(call: string, uses: Uses, body: () => R): R {
  const probe = probeOf(gangOf(call, uses));
  checkedUses(call, uses);
  for (const store of uses.writes ?? []) store.root.localWrites++;
  const end = probe.enabled ? probe.begin("skeleton", call) : undefined;
  try {
    return body();
  } finally {
    finish(uses);
    end?.();
  }
}

/**
 * Runs a skeleton that communicates. It starts once every location has reached it, so earlier one-sided calls are done.
 * `team` is a private duplicate of the gang: several skeletons may be in flight, and none meets the user's messages.
 */
export async function collective<R>(call: string, uses: Uses, body: (team: Gang) => Promise<R>): Promise<R> {
  const gang = gangOf(call, uses);
  const held = checkedUses(call, uses);
  const probe = probeOf(gang);
  const end = probe.enabled ? probe.begin("skeleton", call) : undefined;
  const team = gang.size === 1 ? gang : duplicateOf(gang);
  for (const [inFlight, use] of held) inFlight.add(use);
  try {
    if (team !== gang)
      await enter(uses.detail === undefined ? call : `${call} (${uses.detail})`, gang, [
        ...uses.reads,
        ...(uses.writes ?? []),
      ]);
    return await body(team);
  } finally {
    if (team !== gang) team.dispose();
    finish(uses);
    for (const [inFlight, use] of held) inFlight.remove(use);
    end?.();
  }
}
