import { spmd } from "paragang";
import { timeMedian } from "../harness/timing";

const COUNT = Number(Bun.argv[2]);

const result = await spmd(async (gang) => {
  const nanosecondsEach = async (body) => {
    const { seconds, result } = await timeMedian(body, { before: () => gang.barrier() });
    return { nanoseconds: (1e9 * seconds) / COUNT, result };
  };
  const span = await nanosecondsEach(() => {
    let sum = 0;
    for (let i = 0; i < COUNT; i++) sum += gang.span("step", () => i);
    return sum;
  });
  const allReduce = await nanosecondsEach(async () => {
    let sum = 0;
    for (let i = 0; i < COUNT; i++) sum += await gang.allReduce(i, (a, b) => a + b);
    return sum;
  });
  return { span, allReduce };
});
console.log(JSON.stringify(result));
