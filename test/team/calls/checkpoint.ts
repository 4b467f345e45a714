import { join } from "node:path";
import { registerClass } from "paragang";
import { openCheckpoints } from "paragang/checkpoint";
import { DArray } from "paragang/containers";
import { StorageSlot } from "../../../actors/location/storage";
import { scratch } from "../../support/scratch";

/** Runs a callback of its own whenever it is stored. */
class Tripping {
  constructor(trip = () => {}) {
    this.trip = trip;
  }
}
registerClass(Tripping, { encode: ({ trip }) => trip() ?? null, decode: () => new Tripping() });

const root = new StorageSlot(scratch, { dispose: (folder) => folder[Symbol.dispose]() });
const newFolder = (gang) => gang.broadcast(gang.rank === 0 && join(gang.storage.get(root).path, crypto.randomUUID()));
const open = async (gang) => openCheckpoints(gang, await newFolder(gang));

export default {
  openCheckpoints: async (gang) => {
    const folder = await newFolder(gang);
    return async () => (await openCheckpoints(gang, folder)).dispose();
  },
  "checkpoints.due": async (gang) => {
    const checkpoints = await open(gang);
    return () => checkpoints.due();
  },
  "checkpoints.save": async (gang, trip) => {
    const checkpoints = await open(gang);
    const state = { plain: new Tripping(trip), array: DArray.generate(gang, gang.size, () => new Tripping(trip)) };
    return () => checkpoints.save(state);
  },
  "checkpoints.restore": async (gang) => {
    const checkpoints = await open(gang);
    await checkpoints.save({ array: DArray.filled(gang, gang.size, 0) });
    return () => checkpoints.restore();
  },
};
