import type { Gang } from "../../../actors/gang/gang";
import { drawParagraph, runParagraph } from "../../../actors/paragraph/run";
import type { Stage } from "./flow";
import type { Environment } from "./skeleton";
import { spawnStages } from "./spawn";

/** Runs stages as a paragraph. */
export function taskGraphEnvironment(gang: Gang): Environment {
  return {
    runs: true,
    async spawn(sinks) {
      await spawnStages(gang, sinks, runParagraph);
    },
  };
}

/** Only collects stages, to draw them all as one graph. */
export function drawingEnvironment(gang: Gang): Environment & { draw(): Promise<string> } {
  const collected: Stage[] = [];
  return {
    runs: false,
    async spawn(sinks) {
      collected.push(...sinks);
    },
    draw: () => spawnStages(gang, collected, drawParagraph),
  };
}
