import { existsSync } from "node:fs";
import { join } from "node:path";
import {
  C_COMPILER,
  cacheFolder,
  checkEqual,
  compileC,
  defineSuite,
  median,
  type Peer,
  runBun,
  runJson,
  takeTurns,
} from "../harness";

const FFTW: Peer = {
  name: "FFTW",
  install: "apt install libfftw3-dev",
  isPresent: () => existsSync("/usr/include/fftw3.h"),
};

const buildPeer = () => compileC(`${import.meta.dir}/cube.c`, { flags: ["-fopenmp", "-lfftw3_omp", "-lfftw3"] });

export default defineSuite({
  title: "Fourier transforms",
  method: `\`fft(field, { out })\` of a cube of complex doubles in slabs on 2 locations, beside FFTW on 2 OpenMP threads with plans from
\`FFTW_MEASURE\`, in place or out of place, whichever is faster. A figure is the median of 7 transforms, in the middle one of 3 processes that take turns; ours follow 8 that are not counted.
FFTW's planning is not timed. The first call is the first \`fft(field)\` of a process, which also touches the result's new memory and runs JavaScript that Bun has yet to compile;
compiled C comes from the disk cache. Four points of the results are checked equal. The threads share their memory, so FFTW sends nothing.
Ours sends half of the cube between processes, and sends it back to end in slabs.`,
  prepare: (bench) => bench.has(C_COMPILER, FFTW) && buildPeer(),
  async run(bench) {
    await bench.case("cube", async () => {
      const side = bench.quick ? 48 : 256;
      const runPeer = async () =>
        runJson([await buildPeer()], { args: [side, join(cacheFolder, "fftw-wisdom")], env: { OMP_NUM_THREADS: "2" } });
      const firsts = { slabs: [], transposed: [] };
      const endingIn = (ending) => async () => {
        const run = await runBun(`${import.meta.dir}/cube.ts`, { args: [side, ending] });
        firsts[ending].push(run.first);
        return run;
      };
      const contenders = {
        slabs: endingIn("slabs"),
        transposed: endingIn("transposed"),
        ...(bench.has(C_COMPILER, FFTW) && { fftw: runPeer }),
      };
      const { fftw, ...ours } = await takeTurns(bench.quick ? 1 : 3, contenders, (run) => run.seconds);
      for (const [ending, words] of Object.entries({ transposed: "left transposed", slabs: "back in slabs" })) {
        const { seconds, samples } = ours[ending];
        if (fftw) checkEqual(`the transform ${words}`, samples, fftw.samples, { tolerance: 1e-9 });
        const comparison = fftw && {
          peer: { name: "FFTW, 2 threads", value: 1000 * fftw.seconds },
          target: { atMost: 2 },
        };
        const [name, first] = [`3-D FFT, ${side}³, ${words}`, 1000 * median(firsts[ending])];
        bench.row({ name, unit: "ms", ours: 1000 * seconds, first, ...comparison });
      }
    });
  },
});
