// Large arrays one way, both ways at once, and to a location that is busy. Prints how many arrived whole.
import { spmd } from "paragang";

await spmd(async (gang) => {
  const other = 1 - gang.rank;
  let whole = 0;
  for (let round = 0; round < 12; round++) {
    const arrayOf = (rank) => new Uint8Array(2 ** 20 + 3 + round).fill(rank + 1).fill(round + 9, 2 ** 19);
    const isMutual = round % 3 === 1;
    const own = arrayOf(gang.rank).subarray(1);
    const into = round % 2 === 0 ? undefined : new Uint8Array(own.length + 5).subarray(5);
    const arriving = gang.rank === 1 || isMutual ? gang.recv(other, { into }) : undefined;
    await gang.barrier();
    if (gang.rank === 1 && round % 3 === 2) Bun.sleepSync(5);
    const sending = gang.rank === 0 || isMutual ? gang.send(other, own) : undefined;
    own.fill(0);
    if (arriving && Bun.deepEquals(await arriving, arrayOf(other).subarray(1))) whole++;
    await sending;
  }
  // These arrays are lent, not copied.
  const length = 2 ** 17 + 1;
  const digits = await gang.allReduce(
    Float64Array.from({ length }, (_, i) => i + gang.rank),
    (a, b) => 10 * a + b,
  );
  if (digits.every((value, i) => value === 11 * i + 1)) whole++;
  gang.print(await gang.allGather(whole));
});
