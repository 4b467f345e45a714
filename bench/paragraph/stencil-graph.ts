import type { Gang } from "paragang";
import { runParagraph, type TaskGraph } from "paragang/paragraph";
import { stencilTask, STENCIL_WIDTH as WIDTH } from "./workload";

/** Builds and runs a stencil graph, adding its tasks as the run goes. Gives the last row. */
export async function runStencil(gang: Gang, steps: number, iterations: number): Promise<number[]> {
  async function build(graph: TaskGraph) {
    for (let step = 0; step < steps; step++) {
      const inputs = step === 0 ? [] : [(step - 1) * WIDTH, (step - 1) * WIDTH + 1];
      const result = step === steps - 1;
      for (let column = gang.rank; column < WIDTH; column += gang.size) {
        const work = (left?: number, right?: number) => stencilTask(iterations, column, left, right);
        graph.add(step * WIDTH + column, work, { inputs, result, successors: result ? 0 : WIDTH });
      }
      if (step % 16 === 0) await graph.drain();
    }
  }
  const results = await runParagraph<number>(gang, build, { placement: (id) => (Number(id) % WIDTH) % gang.size });
  return [...results.values()];
}
