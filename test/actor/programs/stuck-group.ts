// A host with nothing else to do, whose call to a group deadlocks.
import { launch } from "paragang";

await using pool = await launch(new URL("./cast.ts", import.meta.url), { locations: 2, grace: 20_000 });
const group = await pool.spawnGroup("Counter", { args: [1] });
const outcome = (call) => call.then(JSON.stringify, (error) => error._tag);
console.log(
  await outcome(group.ask.split("barrier")),
  await outcome(group.ask.sumOverGang()),
  await outcome(group.ask.sumOverGang()),
);
