// Usage: hidden-hang.ts interval|sleeper. Waits that a timer hides, until the test creates the file in HANG_ENDS.
import { existsSync } from "node:fs";
import { spmd } from "paragang";

await spmd(async (gang) => {
  if (gang.rank === 0) await gang.recv(1, { tag: 3 });
  else if (Bun.argv[2] === "sleeper") {
    await Bun.sleep(1500);
    await gang.send(0, "late", { tag: 3 });
  } else {
    const interval = setInterval(() => {
      if (!existsSync(process.env.HANG_ENDS)) return;
      clearInterval(interval);
      gang.send(0, "late", { tag: 3 });
    }, 50);
  }
  await gang.barrier();
});
console.log("went on");
