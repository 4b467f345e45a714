import type { Gang } from "paragang";
import { DMatrix } from "paragang/containers";
import { kernel, kernelCompiler, type Reader } from "paragang/kernel";

const RATE = 0.2;
const diffuse = (at: Reader) => at(0, 0) + RATE * (at(-1, 0) + at(1, 0) + at(0, -1) + at(0, 1) - 4 * at(0, 0));

/** Runs the heat stencil as a plain callback and as a kernel, prints both times, and says whether all bits agree. */
export async function heat(gang: Gang, size: number, steps: number): Promise<boolean> {
  async function run(stencil: typeof diffuse) {
    const plate = DMatrix.generate(gang, size, size, (i, j) => (31 * i + 17 * j) % 101);
    // Untimed, so that neither run pays for compiling its loops.
    await plate.mapStencilInPlace(stencil, { steps });
    const started = performance.now();
    await plate.mapStencilInPlace(stencil, { steps });
    return { plate, seconds: (performance.now() - started) / 1000 };
  }

  gang.print(`Heat stencil, ${size} x ${size}, ${steps} steps`);
  const plain = await run(diffuse);
  const compiled = await run(kernel(diffuse, { uses: () => [RATE] }));
  const agree = await plain.plate.zipFold(
    compiled.plate,
    (a, b) => Object.is(a, b),
    (a, b) => a && b,
  );
  const compiler = kernelCompiler();
  const path = compiler === undefined ? "run as JavaScript, with no C compiler" : `compiled by ${compiler}`;
  const verdict = agree ? "the same bits" : "FAILED: the results differ";
  gang.print(`  callback      ${plain.seconds.toFixed(3)} s`);
  gang.print(
    `  kernel        ${compiled.seconds.toFixed(3)} s  ${verdict} (${path})  speed-up ${(plain.seconds / compiled.seconds).toFixed(2)}`,
  );
  return agree;
}
