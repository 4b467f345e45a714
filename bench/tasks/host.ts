// Usage: host.ts CASE COUNT REPEATS.
import { launch } from "paragang";
import { timeCase } from "./cases.mjs";

await using pool = await launch(new URL("./work.mjs", import.meta.url), { locations: 2 });
console.log(JSON.stringify(await timeCase(pool, Bun.argv.slice(2))));
