import { actorsOf } from "paragang";

let kept = null;

export const total = (gang, n) => gang.allReduce(n, (some, other) => some + other);

export function keep(gang, value) {
  kept = gang.register({ read: () => value + gang.rank });
  return kept;
}

export const readKept = (gang) => kept.at(gang.size - 1).read();

export async function misbehave(gang, how) {
  if (gang.rank === 1) {
    if (how === "throw") throw new RangeError("bad luck");
    if (how === "timer") setTimeout(() => JSON.parse("{"));
    if (how === "kill") process.kill(process.pid, "SIGKILL");
    if (how === "exit") process.exit(4);
    if (how === "spin") for (;;) Bun.sleepSync(1);
    if (how === "mismatch") return;
    if (how === "deadlock") await gang.recv(0);
    await Bun.sleep(30_000);
  }
  await gang.barrier();
}

export class Echo {
  echo(value) {
    return value;
  }
  relay(other, value) {
    return other
      .with({ timeout: 50 })
      .ask.echo(value)
      .catch(() => value);
  }
}

export async function useActors(gang) {
  const actor = await actorsOf(gang).spawn(Echo, { location: gang.size - 1 - gang.rank });
  return gang.allGather(await actor.ask.echo(actor.location));
}
