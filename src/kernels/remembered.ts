/** A program that meets ever new shapes must not keep something for each. */
const MOST_REMEMBERED = 64;

/** The value under `key`, made if it is missing. A full memo forgets its oldest entry. */
export function remembered<V>(memo: Map<string, V>, key: string, make: () => V): V {
  let value = memo.get(key);
  if (value !== undefined) return value;
  value = make();
  if (memo.size >= MOST_REMEMBERED) memo.delete(memo.keys().next().value!);
  memo.set(key, value);
  return value;
}
