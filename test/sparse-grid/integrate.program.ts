import { spmd } from "paragang";
import { CombinationGrid } from "paragang/sparse-grid";

const result = await spmd(async (gang) => {
  let calls = 0;
  const f = ([x, y, z]) => {
    calls++;
    return Math.exp(x) * Math.cos(y) * z;
  };
  const grid = new CombinationGrid(gang, f, { dimensions: 3 });
  await grid.addAdaptiveLevels({ maxPoints: 500 });
  return { integral: grid.integral(), points: grid.size, calls: await gang.allGather(calls) };
});
console.log(JSON.stringify(result));
