import { DArray, DMatrix, DTensor } from "paragang/containers";

const containers = {
  DArray: (gang) => DArray.generate(gang, 4 * gang.size, (i) => i),
  DMatrix: (gang) => DMatrix.generate(gang, 2 * gang.size, 3, (i, j) => i + j),
  DTensor: (gang) => DTensor.generate(gang, [2 * gang.size, 2, 3], (k, j, i) => k + j + i),
};

/** The offsets after the first are for containers of more axes. */
const shifted = (trip) => (at) => {
  trip();
  return at(1, 0, 0);
};

const stencils = {
  mapStencil: (a, _b, f) => a.mapStencil(f, { padding: "wrap" }),
  mapStencilInPlace: (a, _b, f) => a.mapStencilInPlace(f, { steps: 3 }),
  zipStencil: (a, b, f) => a.zipStencil([b], f, { out: b }),
  zipStencilInPlace: (a, b, f) => a.zipStencilInPlace([b], f, { steps: 2 }),
};

const adding = (trip) => (a, b) => {
  trip();
  return a + b;
};

export default {
  ...Object.fromEntries(
    Object.entries(containers).flatMap(([kind, make]) =>
      Object.entries(stencils).map(([name, call]) => [
        `${kind}.${name}`,
        (gang, trip) => {
          const [a, b] = [make(gang), make(gang)];
          return () => call(a, b, shifted(trip));
        },
      ]),
    ),
  ),
  "DTensor.mapStencil with a stride": (gang, trip) => {
    const a = containers.DTensor(gang);
    return () => a.mapStencil(shifted(trip), { stride: 2 });
  },
  "DTensor.foldAxis": (gang, trip) => {
    const a = containers.DTensor(gang);
    return () => a.foldAxis(2, adding(trip));
  },
  "DTensor.fold": (gang, trip) => {
    const a = containers.DTensor(gang);
    return () => a.fold(adding(trip));
  },
  "DTensor.redistribute": (gang) => {
    const [a, b] = [containers.DTensor(gang), containers.DTensor(gang)];
    return () => a.reverse(0).redistribute({ out: b });
  },
};
