/** A number for one row of a result, which depends on which key has which value. Rows' weights are added up. */
export function weightOf(key: string | number, value: number): number {
  let code = typeof key === "number" ? key : 0;
  if (typeof key === "string") for (let at = 0; at < key.length; at++) code += (at + 1) * key.charCodeAt(at);
  return (1 + (code % 97)) * value;
}

/** The same in SQL. */
export const weightInSql = (key: string, value: string, isText: boolean) => {
  const code = isText ? `list_sum(list_transform(string_split(${key}, ''), (c, i) -> i * ascii(c)))` : key;
  return `(1 + ${code} % 97) * ${value}`;
};
