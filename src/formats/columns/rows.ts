type Fields = readonly ArrayLike<unknown>[];
type Join = (length: number, fields: Fields) => unknown[];

/** Wider rows, fewer rows, and further shapes do not pay for a loop of their own. */
const MAX_WIDTH = 64;
const MIN_ROWS = 64;
const MAX_SHAPES = 512;

// Compiled code, not runtime state: simulated locations may share it.
const joins = new Map<string, Join>();

/** Rows from their fields: records with `names`, or else tuples. */
export function joinFields(length: number, names: readonly string[] | undefined, fields: Fields): unknown[] {
  const join = length >= MIN_ROWS && fields.length <= MAX_WIDTH ? joinFor(names, fields) : undefined;
  if (join !== undefined) return join(length, fields);
  // A copy of this has every key as its own, `__proto__` too, so assigning to it changes no prototype.
  const blank: Record<string, unknown> = Object.fromEntries(names?.map((name) => [name, null]) ?? []);
  return Array.from({ length }, (_, i) => {
    if (names === undefined) return fields.map((field) => field[i]);
    const record = { ...blank };
    for (let field = 0; field < names.length; field++) record[names[field]!] = fields[field]![i];
    return record;
  });
}

/** A loop with the row as a literal, which the engine allocates in one step. Names enter it only as quoted strings. */
function joinFor(names: readonly string[] | undefined, fields: Fields): Join | undefined {
  const cells = fields.map((_, field) => `f${field}[i]`);
  // In a literal, a plain `__proto__` would set the prototype.
  const keyOf = (name: string) => (name === "__proto__" ? '["__proto__"]' : JSON.stringify(name));
  const row = names ? `{${names.map((name, field) => `${keyOf(name)}:${cells[field]}`)}}` : `[${cells}]`;
  const shape = row + fields.map((field) => Number(Array.isArray(field))).join("");
  if (!joins.has(shape) && joins.size < MAX_SHAPES) {
    const body = `"use strict"; ${fields.map((_, field) => `const f${field} = fields[${field}];`).join("")}
      const rows = new Array(length);
      for (let i = 0; i < length; i++) rows[i] = ${row};
      return rows; // ${joins.size}`;
    joins.set(shape, new Function("length", "fields", body) as Join);
  }
  return joins.get(shape);
}
