// Sends, broadcasts and gathers 2.5 GiB on two locations, and prints the checksums of what was sent and what arrived.
import { spmd } from "paragang";

await spmd(async (gang) => {
  const array = new Uint32Array(gang.rank === 1 ? 2.5 * 2 ** 28 : 0);
  for (let i = 0; i < array.length; i += 1021) array[i] = i;
  const checksum = (value) => {
    const text = `${value.byteLength} ${Bun.hash(value)}`;
    Bun.gc(true);
    return text;
  };
  const original = await gang.broadcast(checksum(array), { root: 1 });
  const sent = gang.rank === 1 ? await gang.send(0, array) : checksum(await gang.recv(1));
  const broadcast = checksum(await gang.broadcast(array, { root: 1 }));
  const gathered = checksum((await gang.gather(array))?.[1] ?? array);
  gang.print(JSON.stringify({ original, sent, broadcast, gathered }));
});
