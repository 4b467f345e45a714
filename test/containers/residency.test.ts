import { expect, test } from "bun:test";
import { DArray } from "paragang/containers";
import { storeOf } from "../../src/containers/core/container";
import { sweep } from "../support/sweep";
import { elementsOf } from "./distributions";

/** Pretends that a device has set every element to `value`. */
function attach(array, value) {
  const state = { newer: true, valid: true, freed: false };
  storeOf(array).root.device = {
    download(host) {
      if (state.newer) host.fill(value);
      state.newer = false;
    },
    invalidate: () => Object.assign(state, { valid: false }),
    free: () => Object.assign(state, { freed: true }),
  };
  return state;
}

test("every host read sees the device's values, and only a write voids them", () =>
  sweep(
    async (gang) => {
      const a = DArray.filled(gang, 6, 0);
      const reads = [
        () => a.get(5),
        () => a.fold(Math.max),
        () => a.copy().local[0],
        () => a.map((x) => x).local[0],
        async () => (await a.mapStencil((at) => at(1))).local[0],
        async () => (await elementsOf(a))[0],
      ];
      for (const [index, read] of reads.entries()) {
        const state = attach(a, index + 1);
        await gang.barrier();
        expect([await read(), state.valid]).toEqual([index + 1, true]);
        await gang.barrier();
      }
      const writes = [
        () => a.local,
        () => a.setLocal(0, 9),
        () => a.mapInPlace((x) => x),
        () => a.mapStencilInPlace((at) => at(0)),
      ];
      for (const write of writes) {
        const state = attach(a, 9);
        await write();
        expect(state).toEqual({ newer: false, valid: false, freed: false });
      }

      const state = attach(a, 0);
      a.dispose();
      await gang.fence();
      expect(state).toEqual({ newer: true, valid: true, freed: true });
    },
    undefined,
    { counts: [1, 3] },
  ));
