// NAS FT: diffuses a random field in Fourier space, and sums 1024 of its points after each of six time steps.
import type { Gang } from "paragang";
import { DArray } from "paragang/containers";
import { compose, elementary, fft, map, reduce, runSkeleton, type Span } from "paragang/skeletons";
import type { Outcome, ProblemClass } from "./kernel";
import { NasRandom } from "./random";

type Complex = [real: number, imaginary: number];

const PUBLISHED = {
  S: {
    shape: [64, 64, 64],
    real: [554.6087004964, 554.6385409189, 554.6148406171, 554.5423607415, 554.4255039624, 554.2683411902],
    imaginary: [484.5363331978, 486.5304269511, 488.3910722336, 490.1273169046, 491.7475857993, 493.2597244941],
  },
  W: {
    shape: [32, 128, 128],
    real: [567.3612178944, 563.1436885271, 559.402408997, 556.069804702, 553.089899125, 550.4159734538],
    imaginary: [529.3246849175, 528.2149986629, 527.0996558037, 526.0027904925, 524.9400845633, 523.9212247086],
  },
  A: {
    shape: [128, 256, 256],
    real: [504.6735008193, 505.9412319734, 506.9376896287, 507.7892868474, 508.5233095391, 509.1487099959],
    imaginary: [511.404790551, 509.8809666433, 509.8144042213, 510.1336130759, 510.4914655194, 510.7917842803],
  },
} as const;
const SEED = 314159265;
const ALPHA = 1e-6;
const SAMPLES = 1024;
const TOLERANCE = 1e-12;

/** Collective. The field is one array of real and imaginary parts in turn, with z as its slowest axis. */
export async function ft(gang: Gang, problem: ProblemClass): Promise<Outcome> {
  const { shape, real, imaginary } = PUBLISHED[problem];
  const [nz, ny, nx] = shape;
  await gang.barrier();
  const started = performance.now();

  function diffuse(time: number) {
    const dampingAlong = (n: number) =>
      Float64Array.from({ length: n }, (_, i) => Math.exp(-4 * ALPHA * Math.PI ** 2 * time * Math.min(i, n - i) ** 2));
    const [alongX, alongY, alongZ] = [dampingAlong(nx), dampingAlong(ny), dampingAlong(nz)];
    const [xBits, yBits] = [Math.log2(nx) | 0, Math.log2(ny) | 0];
    return map((value: number, index: number) => {
      const line = index >> (1 + xBits);
      return value * alongX[(index >> 1) & (nx - 1)]! * alongY[line & (ny - 1)]! * alongZ[line >> yBits]!;
    });
  }

  const samples: Span<"array"> = ({ locations }) => ({ shape: [SAMPLES], owner: (index) => index % locations });
  const sample = elementary({
    name: "sample",
    span: samples,
    inputs({ index }) {
      const q = index + 1;
      const point = (q % nx) + nx * (((3 * q) % ny) + ny * ((5 * q) % nz));
      return [2 * point, 2 * point + 1];
    },
    work: (parts: number[]) => parts as Complex,
  });
  const sum = reduce((a: Complex, b: Complex): Complex => [a[0] + b[0], a[1] + b[1]]);

  using field = DArray.filled(gang, 2 * nx * ny * nz, 0);
  new NasRandom(SEED, field.localIndices.start).fill(field.local, field.local.length);
  // NAS goes out with a plus sign in the exponent and divides its checksums by the size, as the inverse does.
  using spectrum = await runSkeleton([field], fft({ shape, inverse: true }));

  let worst = 0;
  for (let step = 0; step < real.length; step++) {
    const [x, y] = await runSkeleton([spectrum], compose(diffuse(step + 1), fft({ shape }), sample, sum));
    const [wantX, wantY] = [real[step]!, imaginary[step]!];
    worst = Math.max(worst, Math.hypot(x - wantX, y - wantY) / Math.hypot(wantX, wantY));
  }
  const seconds = (performance.now() - started) / 1000;
  return { verified: worst <= TOLERANCE, seconds, detail: `largest relative error ${worst.toExponential(1)}` };
}
