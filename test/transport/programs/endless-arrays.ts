// A pool's module. Large arrays go one way and then both ways, for as many rounds as are asked.
export async function stream(gang, rounds: number) {
  const values = new Float64Array(2 ** 20).fill(gang.rank + 1);
  let right = 0;
  for (let round = 0; round < rounds; round++) {
    if (gang.rank === 0) await gang.send(1, values);
    else if ((await gang.recv(0)).some((value) => value !== 1)) continue;
    if ((await gang.allReduce(values, (a, b) => a + b)).every((value) => value === 3)) right++;
  }
  return right;
}
