/*
 * Every collective call of every layer, from calls/LAYER.ts. An entry takes the gang and `trip`, sets up small data
 * with a few peers for each rank, and returns a function that makes the call. Each callback of the user's calls
 * `trip()`, which a test makes throw. A file may export `test`, from `testNeeding`, if its layer needs a library.
 */
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { simulate } from "paragang/testing";
import { trafficOf } from "../../actors/gang/internals";
import { Member } from "../../actors/gang/member";

const folder = join(import.meta.dir, "calls");

export const LAYERS = await Promise.all(
  readdirSync(folder)
    .sort()
    .map(async (file) => {
      const { default: calls, test } = await import(join(folder, file));
      return { layer: file.replace(".ts", ""), calls: Object.entries(calls), test };
    }),
);

const peersOf = (gang) => [...Member.boardOf(gang).location.outbox.links.values()].length;

/** The most frames that one location sends for a call and the releases that it causes, and the most new peers. */
export async function costOf(entry, locations) {
  const costs = await simulate(
    async (gang) => {
      const call = await entry(gang, () => {});
      await gang.fence();
      const [before, peersBefore] = [trafficOf(gang), peersOf(gang)];
      await call();
      await gang.fence();
      const after = trafficOf(gang);
      return {
        frames: after.messages - before.messages,
        peers: peersOf(gang) - peersBefore,
      };
    },
    { locations },
  );
  const most = (key) => Math.max(...costs.map((cost) => cost[key]));
  return { frames: most("frames"), peers: most("peers") };
}
