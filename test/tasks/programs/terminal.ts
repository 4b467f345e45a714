import { launch } from "paragang";

// With no top-level await, the map alone keeps the host alive while a task that nobody waits for holds the location.
launch(new URL("./work.ts", import.meta.url), { locations: 1 }).then(async (pool) => {
  for await (const _ of pool.stream("sleep", [10, 500])) break;
  const naps = await pool.map("sleep", [10, 450, 0], { progress: "naps" });
  console.log("slept", naps.length);
});
