import { expect, test } from "bun:test";
import { scratch } from "../support/scratch";
import { resultIn, STEPS, startJob, unbrokenResult } from "./jobs";

const [ROUNDS, KILLS_IN_ROUND] = [10, 30];
/** More steps than the jobs that are killed ever reach. */
const ENDLESS = "1000000";

function seeded(seed: number) {
  let draws = 0;
  return () => Bun.hash.xxHash32(`${seed} ${draws++}`) / 2 ** 32;
}

for (let round = 0; round < ROUNDS; round++) {
  test(`round ${round}: after ${KILLS_IN_ROUND} kills at random moments, the result has the bits of an unbroken run`, async () => {
    using folder = scratch();
    const random = seeded(round);
    const start = (steps: string) =>
      startJob([process.execPath, STEPS, folder.file("run"), steps, "interval=0"], {
        PARAGANG_LOCATIONS: String(1 + Math.floor(3 * random())),
      });
    let [reached, halfWritten, startup] = [0, 0, 0];
    for (let kill = 0; kill < KILLS_IN_ROUND; kill++) {
      const began = performance.now();
      using job = start(ENDLESS);
      // Every step saves. Some kills come earlier, while the job opens the folder or restores.
      if (kill % 6 === 5) await Bun.sleep(startup * (0.7 + 0.3 * random()));
      else {
        const step = Number((await job.until(/from step (\d+) /))[1]);
        expect(step).toBeGreaterThanOrEqual(reached);
        [reached, startup] = [step, performance.now() - began];
        await Bun.sleep(150 * random());
      }
      job.child.kill("SIGKILL");
      const { code, stderr } = await job.ended();
      expect([code, stderr.replace(/.*half written\n/g, "")]).toEqual([137, ""]);
      if (stderr !== "") halfWritten++;
    }
    using probe = start("0");
    const steps = Number((await probe.until(/from step (\d+) /))[1]) + 3;
    await probe.ended();
    using last = start(String(steps));
    expect(resultIn((await last.ended()).stdout)).toBe(await unbrokenResult(folder.file("unbroken"), steps));
    expect([reached > 0, halfWritten > 0]).toEqual([true, true]);
    console.log(`${steps} steps; ${halfWritten} kills left a half-written checkpoint`);
  });
}
