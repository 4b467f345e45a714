// NAS FT: diffuses a random field in Fourier space, and sums 1024 of its points after each of six time steps.
import type { Gang } from "paragang";
import { DTensor } from "paragang/containers";
import { type ComplexTensor, fft } from "paragang/fft";
import { kernel } from "paragang/kernel";
import { add, type Outcome, type ProblemClass } from "./kernel";
import { NasRandom } from "./random";

type Shape = readonly [nz: number, ny: number, nx: number];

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

/** Fills this location's slab from its place in the sequence, which gives real and imaginary parts in turn. */
function randomise(field: ComplexTensor<Float64Array>, shape: Shape): void {
  const [, ny, nx] = shape;
  const [re, im] = [field.re.local, field.im.local];
  const random = new NasRandom(SEED, 2 * nx * ny * field.re.localIndices[0]!.start);
  const row = new Float64Array(2 * nx);
  for (let start = 0; start < re.length; start += nx) {
    random.fill(row, row.length);
    for (let i = 0; i < nx; i++) {
      re[start + i] = row[2 * i]!;
      im[start + i] = row[2 * i + 1]!;
    }
  }
}

/** What one time step does to an element of the spectrum. */
function diffusion([nz, ny, nx]: Shape) {
  const dampingAlong = (n: number) =>
    Float64Array.from({ length: n }, (_, i) => Math.exp(-4 * ALPHA * Math.PI ** 2 * Math.min(i, n - i) ** 2));
  const [alongZ, alongY, alongX] = [dampingAlong(nz), dampingAlong(ny), dampingAlong(nx)];
  return kernel((value: number, k: number, j: number, i: number) => value * alongZ[k]! * alongY[j]! * alongX[i]!, {
    uses: () => [alongZ, alongY, alongX],
  });
}

/** Collective. Each location adds up the sampled points in its own slab. */
function checksum({ re, im }: ComplexTensor<Float64Array>, [nz, ny, nx]: Shape): Promise<Float64Array> {
  const { start, end } = re.localIndices[0]!;
  const [real, imaginary] = [re.local, im.local];
  let [x, y] = [0, 0];
  for (let q = 1; q <= SAMPLES; q++) {
    const k = (5 * q) % nz;
    if (k < start || k >= end) continue;
    const at = ((k - start) * ny + ((3 * q) % ny)) * nx + (q % nx);
    x += real[at]!;
    y += imaginary[at]!;
  }
  return re.gang.allReduce(Float64Array.of(x, y), add);
}

/** Collective. As in NAS, the time covers making the field, but not a first transform that touches all the memory. */
export async function ft(gang: Gang, problem: ProblemClass): Promise<Outcome> {
  const { shape, real, imaginary } = PUBLISHED[problem];
  using re = DTensor.filled(gang, shape, 0);
  using im = DTensor.filled(gang, shape, 0);
  const field = { re, im };
  randomise(field, shape);
  using spectrum = await fft(field, { transposed: true });
  await gang.barrier();
  const started = performance.now();

  randomise(field, shape);
  const diffuse = diffusion(shape);
  // NAS goes out with a plus sign in the exponent and divides its checksums by the size, as the inverse does.
  await fft(field, { inverse: true, out: spectrum });
  let worst = 0;
  for (let step = 0; step < real.length; step++) {
    spectrum.re.mapInPlace(diffuse);
    spectrum.im.mapInPlace(diffuse);
    await fft(spectrum, { out: field });
    const [x, y] = await checksum(field, shape);
    const [wantX, wantY] = [real[step]!, imaginary[step]!];
    worst = Math.max(worst, Math.hypot(x! - wantX, y! - wantY) / Math.hypot(wantX, wantY));
  }
  const seconds = (performance.now() - started) / 1000;
  return { verified: worst <= TOLERANCE, seconds, detail: `largest relative error ${worst.toExponential(1)}` };
}
