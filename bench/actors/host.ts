// Usage: host.ts calls|crowd COUNT. A pool's host.
import { launch } from "paragang";
import { timeMedian } from "../harness/timing";
import { liveBytes } from "./cast";

const count = Number(Bun.argv[3]);
await using pool = await launch<typeof import("./cast")>(new URL("./cast.ts", import.meta.url), { locations: 2 });

async function calls() {
  const actor = await pool.spawn("Stepper");
  const { seconds, first, result } = await timeMedian(async () => {
    let value = 0.5;
    for (let call = 0; call < count; call++) value = await actor.ask.next(value);
    return value;
  });
  return { seconds, first, check: result };
}

async function crowd() {
  const allBytes = async () => (await pool.run("poolBytes")) + liveBytes();
  const before = await allBytes();
  const actors = [];
  while (actors.length < count) {
    actors.push(
      ...(await Promise.all(Array.from({ length: 1000 }, () => pool.spawn("Stepper", { supervision: "restart" })))),
    );
  }
  let check = 0;
  for (const actor of actors) check = await actor.ask.next(check);
  return { bytesEach: ((await allBytes()) - before) / actors.length, check };
}

console.log(JSON.stringify(await { calls, crowd }[Bun.argv[2]]()));
