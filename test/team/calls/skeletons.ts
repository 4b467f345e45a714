import { DArray } from "paragang/containers";
import * as skeletons from "paragang/skeletons";

const { allReduce, compose, drawSkeleton, farm, map, reduce, runSkeleton, scan, zip } = skeletons;

/** `make` gets a function that wraps each callback so that it trips. */
const running =
  (make, options = {}) =>
  (gang, trip) => {
    const a = DArray.generate(gang, 2 * gang.size, (i) => i);
    const tripping =
      (f) =>
      (...args) => {
        trip();
        return f(...args);
      };
    const skeleton = make(tripping);
    return () => runSkeleton([a, a], skeleton, options);
  };

const add = (a, b) => a + b;

export default {
  "runSkeleton(zip, map)": running((t) => compose(zip(t(add)), map(t(add)))),
  "runSkeleton(reduce)": running((t) => reduce(t(add))),
  "runSkeleton(reduce), a task for each point": running((t) => reduce(t(add)), { coarsen: false }),
  "runSkeleton(scan)": running((t) => scan(t(add))),
  "runSkeleton(allReduce)": running((t) => allReduce(t(add))),
  "runSkeleton(farm)": running((t) => farm(t((x) => x))),
  "runSkeleton(bitonicSort)": running((t) => skeletons.bitonicSort(t((a, b) => b - a))),
  drawSkeleton: (gang) => {
    const a = DArray.generate(gang, gang.size, (i) => i);
    return () => drawSkeleton([a], map(add));
  },
};
