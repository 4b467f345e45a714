/** Rank 1 needs a call back from rank 0 before it registers the object that rank 0 has already called. */
export async function callBehindEarlyCall(gang) {
  const seen = [];
  const first = gang.register({ note: (text) => seen.push(text), callBack: () => first.at(1).note("call back") });
  if (gang.rank === 1) await gang.recv(0).then(() => first.at(0).callBack());
  const second = gang.register({ note: (text) => seen.push(text) });
  if (gang.rank === 0) {
    second.tell(1).note("early");
    await gang.send(1, "go");
  }
  await gang.fence();
  return gang.broadcast(seen, { root: 1 });
}
