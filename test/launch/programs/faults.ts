// Programs for three locations that would hang without diagnosis, and what their errors must say.
const add = (some, other) => some + other;

export const faults = {
  "different kinds": {
    program: (gang) => (gang.rank === 1 ? gang.allReduce(1, add) : gang.barrier()),
    expected:
      /CollectiveMismatchError: .*(rank 0 called barrier, but rank 1 called allReduce|rank 1 called allReduce, but rank 2 called barrier)/,
  },
  "different roots, all sending": {
    program: (gang) => gang.broadcast(1, { root: gang.rank }),
    expected:
      /CollectiveMismatchError: .*rank (\d) called broadcast with root \1, but rank (\d) called broadcast with root \2/,
  },
  "different roots, all waiting": {
    program: (gang) => gang.broadcast(1, { root: (gang.rank + 1) % 3 }),
    expected: /CollectiveMismatchError: .*called broadcast with root \d, but rank \d called broadcast with root \d/,
  },
  "an early return": {
    program: (gang) => gang.rank === 2 || gang.barrier(),
    expected: /CollectiveMismatchError: .*rank [01] called barrier, but rank 2 returned from the program/,
  },
  "an early return from a nested gang's broadcast": {
    program: (gang) => {
      const pair = gang.subgroup([0, 2]);
      return gang.rank === 0 && pair.broadcast(1);
    },
    expected: /CollectiveMismatchError: .*locations 0, 2 .*rank 0 called broadcast with root 0, but rank 1 returned/,
  },
  "a wrong tag": {
    async program(gang) {
      if (gang.rank === 0) await gang.send(1, "hello", { tag: 4 });
      if (gang.rank === 1) await gang.recv(0, { tag: 5 });
    },
    expected:
      /DeadlockError: [\s\S]*locations 0, 2: waiting for the others[\s\S]*location 1: waiting for recv from rank 0 with tag 5 \(it holds messages with tag 4\)/,
  },
  "a call to an object that is never registered": {
    async program(gang) {
      if (gang.rank === 0)
        await gang
          .register({ poke() {} })
          .at(1)
          .poke();
      await gang.fence();
    },
    expected:
      /DeadlockError: [\s\S]*the reply to object.poke from location 1[\s\S]*holds a call of "poke" from location 0/,
  },
  "a promise that nothing settles": {
    program: (gang) => (gang.rank === 0 ? new Promise(() => {}) : gang.barrier()),
    expected:
      /DeadlockError: [\s\S]*location 0: waiting for a promise of its own[\s\S]*locations 1-2: waiting for barrier/,
  },
};
