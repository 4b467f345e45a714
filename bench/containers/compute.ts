// A compute-bound map and fold, on one location and on all, in turn. Usage: compute.ts LENGTH ROUNDS
import { spmd } from "paragang";
import { DArray } from "paragang/containers";
import { takeTurns } from "../harness";
import { useOtherCallbacks } from "./warm-up";

const [length, rounds] = process.argv.slice(2).map(Number);

function logisticOrbit(start: number): number {
  let x = start;
  for (let step = 0; step < 200; step++) x = 3.9 * x * (1 - x);
  return x;
}

const figures = await spmd(async (gang) => {
  await useOtherCallbacks(gang);
  const timeOn = (team) => {
    const starts = team && DArray.generate(team, length, (i) => (i + 1) / (length + 2));
    return async () => {
      await gang.barrier();
      const started = performance.now();
      const sum = await starts?.map(logisticOrbit).fold((x, y) => x + y, 0);
      return { seconds: (performance.now() - started) / 1000, sum };
    };
  };
  return takeTurns(rounds, { one: timeOn(gang.subgroup([0])), all: timeOn(gang) }, (run) => run.seconds);
});
console.log(JSON.stringify(figures));
