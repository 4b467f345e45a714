// Skeletons against hand-written loops over the same arrays, on one location. Usage: loops.ts SIDE ROUNDS
import { spmd } from "paragang";
import { DArray, DMatrix } from "paragang/containers";
import { checkEqual, median } from "../harness";
import { useOtherCallbacks } from "./warm-up";

const [side, rounds] = process.argv.slice(2).map(Number);

function mapByHand(a, out) {
  for (let i = 0; i < a.length; i++) out[i] = a[i] * 1.5 + 2;
  return out;
}

function zipByHand(a, b, out) {
  for (let i = 0; i < a.length; i++) out[i] = a[i] * 0.5 + b[i];
  return out;
}

function foldByHand(a) {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i];
  return sum;
}

function stencilByHand(a, out, n) {
  for (let i = 0; i < n; i++) {
    const first = i * n;
    const last = first + n - 1;
    const up = i === 0 ? 0 : -n;
    const down = i === n - 1 ? 0 : n;
    out[first] = 0.2 * (a[first] + a[first + up] + a[first + down] + a[first] + a[first + 1]);
    for (let k = first + 1; k < last; k++) out[k] = 0.2 * (a[k] + a[k + up] + a[k + down] + a[k - 1] + a[k + 1]);
    out[last] = 0.2 * (a[last] + a[last + up] + a[last + down] + a[last - 1] + a[last]);
  }
  return out;
}

/** Nanoseconds an element for each side. They take turns, so that noise hits both alike. */
async function race(name, contenders) {
  const times = { ours: [], hand: [] };
  const results = {};
  for (let round = -3; round < rounds; round++) {
    for (const who of round % 2 ? ["ours", "hand"] : ["hand", "ours"]) {
      const started = performance.now();
      results[who] = await contenders[who]();
      if (round >= 0) times[who].push(((performance.now() - started) * 1e6) / side ** 2);
    }
  }
  checkEqual(name, results.ours.local ?? results.ours, results.hand);
  return { ours: median(times.ours), hand: median(times.hand) };
}

const figures = await spmd(async (gang) => {
  await useOtherCallbacks(gang);
  const length = side * side;
  const a = DArray.generate(gang, length, (i) => (i % 1000) / 8);
  const b = DArray.generate(gang, length, (i) => (i % 777) / 4);
  const m = DMatrix.generate(gang, side, side, (i, j) => (i * 31 + j * 17) % 101);
  const out = DArray.filled(gang, length, 0);
  const next = DMatrix.filled(gang, side, side, 0);
  const spare = new Float64Array(length);
  const fresh = () => new Float64Array(length);
  // Each turn makes a new closure, as a call in a user's loop does. That is the harder case for the engine.
  const fivePoint = () => (at) => 0.2 * (at(0, 0) + at(-1, 0) + at(1, 0) + at(0, -1) + at(0, 1));
  const races = {
    "map into an array": { ours: () => a.map((x) => x * 1.5 + 2, { out }), hand: () => mapByHand(a.local, spare) },
    "map to a new array": { ours: () => a.map((x) => x * 1.5 + 2), hand: () => mapByHand(a.local, fresh()) },
    "zip into an array": {
      ours: () => a.zip(b, (x, y) => x * 0.5 + y, { out }),
      hand: () => zipByHand(a.local, b.local, spare),
    },
    "zip to a new array": {
      ours: () => a.zip(b, (x, y) => x * 0.5 + y),
      hand: () => zipByHand(a.local, b.local, fresh()),
    },
    fold: { ours: () => a.fold((x, y) => x + y, 0), hand: () => foldByHand(a.local) },
    "5-point stencil": {
      ours: () => m.mapStencil(fivePoint(), { out: next }),
      hand: () => stencilByHand(m.local, spare, side),
    },
  };
  const figures = {};
  for (const [name, contenders] of Object.entries(races)) figures[name] = await race(name, contenders);
  return figures;
});
console.log(JSON.stringify(figures));
