import { simulate } from "paragang/testing";
import { trafficOf } from "../../actors/gang/internals";
import { checkEqual, defineSuite } from "../harness";

const add = (some: number, other: number) => some + other;

/** Each resolves to the gang's size if it did its work. */
const OPERATIONS = {
  barrier: (gang) => gang.barrier().then(() => gang.size),
  broadcast: (gang) => gang.broadcast(gang.size),
  allReduce: (gang) => gang.allReduce(1, add),
  allGather: async (gang) => new Set(await gang.allGather(gang.rank)).size,
  async "one call each, and a fence"(gang) {
    let told = 0;
    gang
      .register({ take: (value) => (told = value) })
      .tell((gang.rank + 1) % gang.size)
      .take(gang.size);
    await gang.fence();
    return told;
  },
};

async function countMessages(gang) {
  const counts = [];
  for (const [name, operation] of Object.entries(OPERATIONS)) {
    const before = trafficOf(gang).messages;
    checkEqual(name, await operation(gang), gang.size);
    counts.push(trafficOf(gang).messages - before);
  }
  return counts;
}

export default defineSuite({
  title: "Message counts (simulated)",
  method: `
**Simulated**: these are the frames that all P locations send for one operation in \`simulate\`, with seed 1. They say
nothing of time on a real cluster.`,

  async run(bench) {
    for (const locations of bench.quick ? [16, 64] : [16, 64, 256, 1024]) {
      await bench.case(`${locations} locations`, async () => {
        const counts = await simulate(countMessages, { locations, seed: 1 });
        for (const [index, name] of Object.keys(OPERATIONS).entries()) {
          const ours = counts.map((own) => own[index]).reduce(add);
          const peer = { name: "P log2 P", value: locations * Math.log2(locations) };
          bench.row({ name: `${locations} simulated locations: ${name}`, unit: "messages", ours, peer });
        }
      });
    }
  },
});
