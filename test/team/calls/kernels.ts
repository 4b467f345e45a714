import { DArray } from "paragang/containers";
import { kernel } from "paragang/kernel";

const tripping = (trip) => (x, y) => {
  trip();
  return x + y;
};

const onArray = (call) => (gang, trip) => {
  const a = DArray.generate(gang, 2 * gang.size, (i) => i);
  return () => call(a, tripping(trip));
};

const times = kernel((x, y) => x * y);

export default {
  "DArray.mapFold": onArray((a, add) => a.mapFold(add, add, 0)),
  "DArray.zipFold": onArray((a, add) => a.zipFold([a, a], add, add)),
  "DArray.zipFold of a kernel": onArray((a) => a.zipFold(a, times, (x, y) => x + y)),
  "DArray.zipFold of a kernel, with a callback": onArray((a, add) => a.zipFold(a, times, add)),
};
