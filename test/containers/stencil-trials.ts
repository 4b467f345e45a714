// Random stencil calls on tensors, each checked against a sequential loop.
import { expect, spyOn } from "bun:test";
import fc from "fast-check";
import { DTensor } from "paragang/containers";
import { kernel } from "paragang/kernel";
import * as tiling from "../../src/containers/stencil/tiling";
import { sweep } from "../support/sweep";
import { count } from "./distributions";
import { indicesOf, pattern, sequentialStencil, tensorDistributions } from "./tensors";

const LONGEST = [70, 26, 9, 5];
const TYPES = { Float64Array, Float32Array, Int32Array, Uint8Array };

const between = (min, max) => fc.noBias(fc.integer({ min, max }));
const oneOf = (...choices) => between(0, choices.length - 1).map((k) => choices[k]);

function trialsOf(axes) {
  const perAxis = (each) => fc.tuple(...count(axes).map(() => each));
  const container = fc.record({
    type: oneOf("Float64Array", ...Object.keys(TYPES)),
    distribution: between(0, 7),
    view: oneOf(0, 0, 0, 2, -1),
  });
  // A read's offsets are cut to the radius. An input without reads is read at its centre only.
  const input = fc.record({ container, reads: fc.array(perAxis(between(-3, 3)), { maxLength: 4 }) });
  return fc.record({
    shape: perAxis(
      fc.oneof({ weight: 1, arbitrary: between(0, 3) }, { weight: 6, arbitrary: between(2, LONGEST[axes - 1]) }),
    ),
    radius: perAxis(oneOf(0, 1, 1, 1, 2, 3)),
    padding: perAxis(oneOf("nearest", "wrap", "constant")),
    value: oneOf(undefined, 7, -1.5),
    inputs: between(1, 3).chain((inputs) => fc.tuple(...count(inputs).map(() => input))),
    alike: oneOf(true, true, false),
    mode: oneOf("in place", "in place", "in place", "new", "out", "over an input", "stride"),
    out: container,
    steps: between(1, 7),
    stride: perAxis(between(1, 3)),
    start: perAxis(between(0, 2)),
    locations: oneOf(1, 2, 3, 4, 6),
    // Cells this large cut even a small block into strips and chunks.
    cellBytes: oneOf(8, 500, 4000, 100_000),
    stepsInPass: between(1, 4),
  });
}

function functionOf({ inputs, radius }) {
  const cut = (offsets) => offsets.map((d, axis) => Math.max(-radius[axis], Math.min(radius[axis], d)));
  const reads = inputs.flatMap(({ reads }, k) =>
    [radius.map(() => 0), ...reads].map((offsets) => `at${k}(${cut(offsets)})`),
  );
  const indices = radius.map((_, axis) => `i${axis}`);
  const sum = [...reads, ...indices].map((term, k) => `${2 * k + 1} * ${term}`).join(" + ");
  return new Function(`return (${inputs.map((_, k) => `at${k}`)}, ${indices}) => (${sum} + 1000) % 101`)();
}

/** A tensor of `f(...index)`, perhaps as a view of every second element of another, or of a reversed one. */
function tensorOf(gang, shape, { type, distribution, view }, f) {
  const whole = view === 2 ? shape.map((length) => 2 * length) : shape;
  const options = { type: TYPES[type], distribution: tensorDistributions(whole, gang.size)[distribution] };
  const base = DTensor.filled(gang, whole, 99, options);
  const tensor = view === 2 ? base.stride(2, 1) : view === -1 ? base.reverse(0).reverse(shape.length - 1) : base;
  return tensor.mapInPlace((_, ...index) => f(...index));
}

async function check(trial, wrap) {
  const { shape, radius, padding, mode, stride, start, inputs } = trial;
  const options = { radius, padding, value: padding.includes("constant") ? trial.value : undefined };
  const steps = mode === "in place" ? trial.steps : 1;
  const placed = (container) => (trial.alike ? { ...inputs[0].container, type: container.type } : container);
  const target = { "in place": inputs[0].container, "over an input": inputs.at(-1).container }[mode] ?? trial.out;
  const initial =
    (k) =>
    (...index) =>
      pattern(k, ...index);
  const isSampled = (index) =>
    mode !== "stride" || index.every((i, axis) => i >= start[axis] && (i - start[axis]) % stride[axis] === 0);

  const plain = functionOf(trial);
  const cells = inputs.map((_, k) => indicesOf(shape).map((index) => initial(k)(...index)));
  for (let step = 0; step < steps; step++) {
    cells[0] = TYPES[target.type].from(
      sequentialStencil(shape, cells, plain, options, indicesOf(shape).filter(isSampled)),
    );
  }
  const f = wrap(plain);
  const spy = spyOn(tiling, "tilingOf").mockImplementation((layout, reach, _bytes, most) =>
    tiling.tilingFor(layout, reach, trial.cellBytes, Math.min(most, trial.stepsInPass)),
  );
  const program = async (gang) => {
    const all = inputs.map(({ container }, k) => tensorOf(gang, shape, placed(container), initial(k)));
    const [first, ...others] = all;
    const more = {
      new: () => ({ type: TYPES[target.type] }),
      stride: () => ({ type: TYPES[target.type], stride, start }),
      out: () => ({ out: tensorOf(gang, shape, placed(target), () => 0) }),
      "over an input": () => ({ out: all.at(-1) }),
    };
    const result = await (mode === "in place"
      ? first.zipStencilInPlace(others, f, { ...options, steps })
      : first.zipStencil(others, f, { ...options, ...more[mode]() }));
    expect(await result.allGather()).toEqual(cells[0]);
  };
  await sweep(program, undefined, { counts: [trial.locations] }).finally(() => spy.mockRestore());
}

/** `path` is "callback", "kernel", or "kernel without a compiler". */
export async function tryStencils(path, seed, numRuns) {
  const compiler = process.env.PARAGANG_CC;
  if (path === "kernel without a compiler") process.env.PARAGANG_CC = "none";
  const trials = oneOf(1, 2, 2, 3, 3, 4).chain(trialsOf);
  const wrap = path === "callback" ? (f) => f : (f) => kernel(f);
  try {
    await fc.assert(
      fc.asyncProperty(trials, (trial) => check(trial, wrap)),
      { seed, numRuns, endOnFailure: true },
    );
  } finally {
    if (compiler === undefined) delete process.env.PARAGANG_CC;
    else process.env.PARAGANG_CC = compiler;
  }
}
