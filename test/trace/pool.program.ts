import { launch } from "paragang";

export async function meet(gang) {
  await gang.barrier();
}

export async function die(gang) {
  if (gang.rank === 1) process.kill(process.pid, "SIGKILL");
  await gang.barrier();
}

if (import.meta.main) {
  await using pool = await launch(new URL(import.meta.url), { locations: 2 });
  await pool.run("meet");
  await Bun.sleep(500);
  await pool.run("die").catch(() => {});
  await pool.restart();
  await pool.run("meet");
}
