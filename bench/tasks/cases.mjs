// What a host does in each case, with Bun or Node, given a pool's `call` and `map`.
const range = (length, item) => Array.from({ length }, (_, index) => item(index));
const sum = (values) => values.reduce((total, value) => total + value, 0);

/** Whole milliseconds from 1 to 50, in a fixed and scattered order. */
export const durations = (count) => range(count, (index) => 1 + ((index * index * 31 + index * 17) % 50));

/** Each makes its input, and gives the work to time and a check of its result that does not depend on `count`. */
const CASES = {
  tiny(pool, count) {
    const items = range(count, (index) => index);
    return [() => pool.map("next", items), (results) => sum(results.map((value, index) => value - index)) / count];
  },
  records(pool, count) {
    const items = range(count, (id) => ({ id, name: `file-${id % 10}.png` }));
    return [() => pool.map("measure", items), (all) => sum(all.map(({ id, length }, at) => length + id - at)) / count];
  },
  calls(pool, count) {
    async function work() {
      let value = 0.5;
      for (let call = 0; call < count; call++) value = await pool.call("next", value);
      return value;
    }
    return [work, (value) => value - count];
  },
  uneven: (pool, count) => [() => pool.map("spin", durations(count)), sum],
  arrays(pool, count) {
    const items = range(count, (index) => new Float64Array(2 ** 17).fill(index));
    return [() => pool.map("touch", items), (results) => sum(results.map((array) => array[0] + array.at(-1)))];
  },
};

/** The time of the first run, and the median of `repeats` more. With no more, the first stands for both. */
export async function timeCase(pool, [name, count, repeats]) {
  const [work, checkOf] = CASES[name](pool, Number(count));
  await Promise.all([pool.call("next", 0), pool.call("next", 0)]);
  const times = [];
  let check;
  while (times.length <= repeats) {
    const started = performance.now();
    const result = await work();
    times.push((performance.now() - started) / 1000);
    check = checkOf(result);
  }
  const [first, ...warm] = times;
  return { seconds: warm.sort((a, b) => a - b)[warm.length >> 1] ?? first, first, check };
}
