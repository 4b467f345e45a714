import { expect, test } from "bun:test";
import { launch } from "paragang";

const MODULE = new URL("./programs/endless-arrays.ts", import.meta.url);

test("a location that dies while large arrays are copied fails the run, and the pool restarts", async () => {
  await using pool = await launch(MODULE, { locations: 2 });
  for (let kill = 0; kill < 12; kill++) {
    expect(await pool.run("stream", 3)).toBe(3);
    const running = pool.run("stream", Infinity).catch((error) => error);
    // Any moment is a fair one for the death; the pauses only spread them.
    await Bun.sleep(20 + 3 * kill);
    process.kill(pool.pids[kill % 2], "SIGKILL");
    expect((await running)._tag).toBe("LocationLostError");
    await pool.restart();
  }
});
