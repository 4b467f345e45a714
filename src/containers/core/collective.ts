import { ArgumentError, CollectiveMismatchError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import { definedKey, probeOf } from "../../../actors/gang/internals";
import { type Team, together } from "../../../actors/team/team";
import type { InFlight, Use } from "./in-flight";
import type { Store } from "./store";

/** The stores that an operation touches. All belong to one gang. */
export interface Uses {
  readonly reads: readonly Store<unknown>[];
  readonly writes?: readonly Store<unknown>[];
  /** Arguments that must be the same on every location. */
  readonly detail?: string;
}

function describe({ layout, root }: Store<unknown>): string {
  const kind = root.part.untyped ? "" : `${root.type.name}, `;
  return `(${kind}${layout.shape}, layout ${Bun.hash.crc32(layout.key).toString(36)})`;
}

/** Waits for every location, checks that all make the same call, and gives untyped stores one kind everywhere. */
async function enter(team: Team, stores: readonly Store<unknown>[], detail: string | undefined): Promise<void> {
  const signature = `${team.call}${detail === undefined ? "" : ` (${detail})`} on ${stores.map(describe).join(" and ")}`;
  const mismatch = (what: string) =>
    new CollectiveMismatchError(`${what}; every location must make the same container calls, in the same order`);
  team.alike(signature, (a, b) => mismatch(`rank ${a.rank} calls ${a.claim}, but rank ${b.rank} calls ${b.claim}`));
  team.alike(stores.map(({ root }) => `${definedKey(root.handle!)}+${root.localWrites}`).join(), (a, b) =>
    mismatch(
      `ranks ${a.rank} and ${b.rank} call ${signature}, but on different containers, ` +
        "or after an earlier call such as map, mapInPlace or fill that only one of them made",
    ),
  );
  const own = stores.reduce((bits, store, k) => (Array.isArray(store.root.host) ? bits | (1 << k) : bits), 0);
  const plain = await team.agree(own, (a, b) => a | b);
  for (const [k, store] of stores.entries()) if (plain & (1 << k)) store.root.editFor([]);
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
 * Runs a skeleton that communicates, under the team's failure rule. `body` starts once every location has reached the
 * call, so earlier one-sided calls are done. It gets the team's private gang, and the team itself for votes.
 */
export async function collective<R>(
  call: string,
  uses: Uses,
  body: (gang: Gang, team: Team) => R | Promise<R>,
): Promise<R> {
  const stores = [...uses.reads, ...(uses.writes ?? [])];
  const probe = probeOf(stores[0]!.gang);
  const end = probe.enabled ? probe.begin("skeleton", call) : undefined;
  let held: [InFlight, Use][] = [];
  try {
    return await together(stores[0]!.gang, call, async (team) => {
      gangOf(call, uses);
      held = checkedUses(call, uses);
      for (const [inFlight, use] of held) inFlight.add(use);
      if (team.size > 1) await enter(team, stores, uses.detail);
      return body(team.gang, team);
    });
  } finally {
    if (held.length > 0) finish(uses);
    for (const [inFlight, use] of held) inFlight.remove(use);
    end?.();
  }
}
