import type { Gang } from "../../actors/gang/gang";
import { probeOf } from "../../actors/gang/internals";
import { together } from "../../actors/team/team";
import type { GraphState } from "./state";
import type { Site } from "./storage/site";

/** What a call needs of a graph. Asking for the state fails once the graph is disposed. */
export interface Subject {
  readonly gang: Gang;
  state(): GraphState;
}

/**
 * Collective. Runs a call on a graph, under the one failure rule. `check` checks the call's arguments, and gives the
 * settings that all locations must have alike. The edits made so far are committed before `body` runs.
 */
export function operate<Settings, Result>(
  call: string,
  graph: Subject,
  check: () => Settings,
  body: (site: Site, settings: Settings) => Promise<Result>,
): Promise<Result> {
  return together(graph.gang, call, async (team) => {
    const settings = check();
    team.alike(JSON.stringify(settings ?? {}), "the options");
    try {
      return await body(await graph.state().enter(team), settings);
    } finally {
      probeOf(graph.gang).progressDone();
    }
  });
}

/** The `check` of a call that takes no arguments. */
export function noSettings(): void {}
