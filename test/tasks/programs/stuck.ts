import { launch } from "paragang";

await using pool = await launch(new URL("./work.ts", import.meta.url), { grace: 50 });
await pool.run("leaveReceive");
await pool.run("pass").catch((error) => console.log(error.message));
await pool.call("act", { how: "hang" }).catch((error) => console.log(error.message));
