// Every yield seems to cost a time slice, as on a busy machine.
import { spmd } from "paragang";
import { Core } from "../../../actors/location/core";

const { noteYield, noteNap } = Core.prototype;
let naps = 0;
Core.prototype.isEnoughForAll = () => false;
Core.prototype.noteYield = function (from) {
  noteYield.call(this, from, from + 100);
};
Core.prototype.noteNap = function (milliseconds) {
  naps++;
  noteNap.call(this, milliseconds);
};

await spmd(async (gang) => {
  const add = (some, other) => some + other;
  let total = 0;
  for (let round = 0; round < 1000; round++) {
    const sum = gang.allReduce(1, add);
    if (round % 100 === gang.rank) await Bun.sleep(2);
    total += await sum;
  }
  const { length: bulk } = await gang.broadcast(new Float64Array(2 ** 20));
  gang.print(JSON.stringify({ total, bulk, napped: (await gang.allReduce(naps, add)) > 0 }));
});
