import { drawParagraph, runParagraph } from "../../../actors/paragraph/run";
import type { Team } from "../../../actors/team/team";
import type { Stage } from "./flow";
import type { Environment } from "./skeleton";
import { spawnStages } from "./spawn";

/** Runs stages as a paragraph. */
export function taskGraphEnvironment(team: Team): Environment {
  return {
    runs: true,
    async spawn(sinks) {
      await spawnStages(team, sinks, runParagraph);
    },
  };
}

/** Only collects stages, to draw them all as one graph. */
export function drawingEnvironment(team: Team): Environment & { draw(): Promise<string> } {
  const collected: Stage[] = [];
  return {
    runs: false,
    async spawn(sinks) {
      collected.push(...sinks);
    },
    draw: () => spawnStages(team, collected, drawParagraph),
  };
}
