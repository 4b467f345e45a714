import { existsSync } from "node:fs";
import { join } from "node:path";
import {
  C_COMPILER,
  cacheFolder,
  checkEqual,
  compileC,
  defineSuite,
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
\`FFTW_MEASURE\`, in place or out of place, whichever is faster. A figure is the median of 7 transforms, in the middle one of 3 processes that take turns.
Planning and compiling are not timed. Four points of the results are checked equal. The threads share their memory, so FFTW has no transpose to make.
Each of ours copies the whole cube, half of it between processes, and ending in slabs takes a second one.`,
  prepare: (bench) => bench.has(C_COMPILER, FFTW) && buildPeer(),
  async run(bench) {
    await bench.case("cube", async () => {
      const side = bench.quick ? 48 : 256;
      const runPeer = async () =>
        runJson([await buildPeer()], { args: [side, join(cacheFolder, "fftw-wisdom")], env: { OMP_NUM_THREADS: "2" } });
      const contenders = {
        ours: () => runBun(`${import.meta.dir}/cube.ts`, { args: [side] }),
        ...(bench.has(C_COMPILER, FFTW) && { fftw: runPeer }),
      };
      const { ours, fftw } = await takeTurns(bench.quick ? 1 : 3, contenders, (run) => (run.slabs ?? run).seconds);
      for (const [ending, { seconds, samples }] of [
        ["left transposed", ours.transposed],
        ["back in slabs", ours.slabs],
      ]) {
        if (fftw) checkEqual(`the transform ${ending}`, samples, fftw.samples, { tolerance: 1e-9 });
        const comparison = fftw && {
          peer: { name: "FFTW, 2 threads", value: 1000 * fftw.seconds },
          target: { atMost: 2 },
        };
        bench.row({ name: `3-D FFT, ${side}³, ${ending}`, unit: "ms", ours: 1000 * seconds, ...comparison });
      }
    });
  },
});
