import type { Dependency } from "../location/location";

/** A ring of calls that each wait for the next, if there is one. */
export function findCycle(dependencies: readonly Dependency[]): Dependency[] | undefined {
  const outgoing = Map.groupBy(dependencies, ({ waiting }) => waiting);
  for (const start of outgoing.keys()) {
    // A depth-first walk that uses up each dependency, so that no part of the graph is walked twice.
    const path: Dependency[] = [];
    const depths = new Map([[start, 0]]);
    for (let at: string | undefined = start; at !== undefined; ) {
      const next: Dependency | undefined = outgoing.get(at)?.pop();
      if (next === undefined) {
        depths.delete(at);
        at = path.pop()?.waiting;
        continue;
      }
      path.push(next);
      if (depths.has(next.on)) return path.slice(depths.get(next.on));
      depths.set(next.on, path.length);
      at = next.on;
    }
  }
  return undefined;
}
