/** The one way into a container's elements for any layer: inside the body of `locally` or of `collective`. */
import { ArgumentError, CollectiveMismatchError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import { definedKey, probeOf } from "../../../actors/gang/internals";
import { remix } from "../../../actors/keys/hash";
import { type Team, together } from "../../../actors/team/team";
import { lateAccess } from "./errors";
import type { Layout } from "./layout";
import type { Use } from "./order";
import type { OwnedStore, Store } from "./store";

/** The stores that an operation touches. All belong to one gang. */
export interface Uses {
  readonly reads: readonly Store<unknown>[];
  readonly writes?: readonly Store<unknown>[];
  /** Arguments that must be the same on every location. */
  readonly detail?: string;
  /** Checks arguments under the failure rule, before the locations meet. A string that it returns is the `detail`. */
  readonly check?: () => unknown;
  /** The call gives the stores that it writes another layout. */
  readonly reshapes?: boolean;
}

interface Hold extends Use {
  readonly root: OwnedStore<unknown>;
}

function holdsOf(call: string, { reads, writes = [], reshapes = false }: Uses): Hold[] {
  return [...reads, ...writes].map((store, k) => {
    const { root } = store;
    return { call, root, writes: k >= reads.length, reshapes, view: store === root ? undefined : store };
  });
}

function checkHolds(holds: readonly Hold[]): void {
  for (const hold of holds) {
    hold.root.live().order.check(hold);
    if (hold.root.gang !== holds[0]!.root.gang) {
      throw new ArgumentError(`${hold.call}: the containers belong to different gangs`);
    }
  }
}

function checkNothingOwed(holds: readonly Hold[]): void {
  const owing = holds.filter(({ root }) => root.owed.size > 0);
  for (const { root } of owing) root.owed.clear();
  if (owing.length > 0) throw lateAccess("set");
}

function settleResults(holds: readonly Hold[], hasSucceeded: boolean): void {
  for (const { root, writes } of holds) {
    if (!writes) continue;
    if (root.isPending && !hasSucceeded) root.dispose();
    root.isPending = false;
  }
}

/**
 * Joins two digests, where 0 stands for no data. Joining a digest with itself changes nothing, so the result does not
 * depend on how many skeletons the data went through.
 */
export function joinDigests(a: number, b: number): number {
  return a === 0 || a === b ? b : b === 0 ? a : remix(a, b);
}

/** Runs a silent skeleton: one that sends nothing. */
export function locally<R>(call: string, uses: Uses, body: () => R): R {
  const holds = holdsOf(call, uses);
  const probe = probeOf(holds[0]!.root.gang);
  const end = probe.enabled ? probe.begin("skeleton", call) : undefined;
  let [hasBegun, hasSucceeded] = [false, false];
  try {
    checkHolds(holds);
    for (const { root } of holds) root.part.seal();
    const digest = uses.reads.reduce((all, { root }) => joinDigests(all, root.digest), 0);
    for (const { root, writes, view } of holds) {
      if (writes) root.digest = view === undefined ? digest : joinDigests(root.digest, digest);
    }
    hasBegun = true;
    const result = body();
    checkNothingOwed(holds);
    hasSucceeded = true;
    return result;
  } finally {
    for (const { root, writes } of hasBegun ? holds : []) {
      if (writes) root.localWrites++;
      root.part.order.pass(writes);
    }
    settleResults(holds, hasSucceeded);
    end?.();
  }
}

/** A short name that equal layouts share. */
export const layoutName = (layout: Layout) => Bun.hash.crc32(layout.key).toString(36);

function describe({ layout, root }: Store<unknown>): string {
  const kind = root.part.untyped ? "" : `${root.type.name}, `;
  return `(${kind}${layout.shape}, layout ${layoutName(layout)})`;
}

/** What must be the same on every location, for a call on some stores as they are now. */
export interface Claims {
  readonly signature: string;
  readonly identity: string;
  readonly data: string;
}

export function claimsOf(call: string, stores: readonly Store<unknown>[]): Claims {
  return {
    signature: `${call} on ${stores.map(describe).join(" and ")}`,
    identity: stores.map(({ root }) => `${root.handle && definedKey(root.handle)}+${root.localWrites}`).join(),
    data: stores.map(({ root }) => root.digest).join(),
  };
}

/** Has the team's next vote check the claims. */
export function claim(team: Team, { signature, identity, data }: Claims): void {
  const mismatch = (what: string) =>
    new CollectiveMismatchError(`${what}; every location must make the same container calls, in the same order`);
  team.alike(signature, (a, b) => mismatch(`rank ${a.rank} calls ${a.claim}, but rank ${b.rank} calls ${b.claim}`));
  team.alike(identity, (a, b) =>
    mismatch(
      `ranks ${a.rank} and ${b.rank} call ${signature}, but on different containers, ` +
        "or after an earlier call such as map, mapInPlace or fill that only one of them made",
    ),
  );
  team.alike(
    data,
    (a, b) =>
      new CollectiveMismatchError(
        `${signature}: ranks ${a.rank} and ${b.rank} gave different data to from or assign, which need the same on ` +
          "every location; use scatter for data that one location has, and fromLocal for a share from each",
      ),
  );
}

/**
 * Runs a skeleton that communicates, under the team's failure rule. `body` starts once every location has reached the
 * call, and all one-sided calls made before it are done. It gets the team's private gang, and the team for votes.
 */
export async function collective<R>(
  call: string,
  uses: Uses,
  body: (gang: Gang, team: Team) => R | Promise<R>,
): Promise<R> {
  const holds = holdsOf(call, uses);
  const { gang } = holds[0]!.root;
  const probe = probeOf(gang);
  const end = probe.enabled ? probe.begin("skeleton", call) : undefined;
  const numbers = holds.map(({ root }) => ++root.part.order.stamp);
  let [hasBegun, hasSucceeded] = [false, false];
  try {
    const result = await together(gang, call, async (team) => {
      checkHolds(holds);
      const checked = uses.check?.();
      const detail = typeof checked === "string" ? checked : uses.detail;
      for (const [k, hold] of holds.entries()) hold.root.part.order.begin(hold, numbers[k]!);
      const stores = [...uses.reads, ...(uses.writes ?? [])];
      if (team.size > 1) claim(team, claimsOf(detail === undefined ? call : `${call} (${detail})`, stores));
      const requests = holds.flatMap(({ root }) => [...root.part.order.requests]);
      if (requests.length > 0) await Promise.allSettled(requests);
      checkNothingOwed(holds);
      if (team.size > 1) await agreeOnKinds(team, holds);
      hasBegun = true;
      for (const hold of holds) hold.root.part.order.meet(hold);
      return body(team.gang, team);
    });
    hasSucceeded = true;
    return result;
  } catch (error) {
    // The others may be in a call on other containers, so this one does not count.
    if (!hasBegun && error instanceof CollectiveMismatchError) {
      for (let k = holds.length - 1; k >= 0; k--) {
        const { order } = holds[k]!.root.part;
        if (order.stamp === numbers[k]) order.stamp--;
      }
    }
    throw error;
  } finally {
    for (const hold of holds) hold.root.part.order.end(hold);
    settleResults(holds, hasSucceeded);
    end?.();
    // A handler whose call has waited for this skeleton goes on first. If its next call came just after the program's
    // next skeleton, it would be taken for the program's own, and would wait for a skeleton that its caller holds up.
    if (holds.some(({ root }) => root.part.order.requests.size > 0)) await new Promise(process.nextTick);
  }
}

/** A vote, for a layout that a call makes from its arguments. */
export function checkSameLayout(team: Team, layout: Layout): Promise<void> {
  team.alike(`${layout.shape}, layout ${layoutName(layout)}`, "the distribution");
  return team.meet();
}

/** A vote. An untyped store that has become a plain array anywhere becomes one everywhere. */
async function agreeOnKinds(team: Team, holds: readonly Hold[]): Promise<void> {
  const own = holds.reduce((bits, { root }, k) => (Array.isArray(root.host) ? bits | (1 << k) : bits), 0);
  const plain = await team.agree(own, (a, b) => a | b);
  for (const [k, { root }] of holds.entries()) if (plain & (1 << k) && !Array.isArray(root.host)) root.editFor([]);
}
