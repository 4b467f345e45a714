// The names that graph tools and data sets give to columns. They are compared without case, spaces or punctuation.

const SOURCE = /^(?:source|src|from|tail|start|origin)(?:node|vertex)?(?:id)?$/;
const TARGET = /^(?:target|dst|dest|destination|to|head|end)(?:node|vertex)?(?:id)?$/;
const NUMBERED_END = /^(?:node|vertex)(?:id)?[12]$|^id[12]$/;
const WEIGHT = /^(?:edge)?(?:weight|cost|distance|length|value|sign|rating)s?$/;

const simplify = (name: string) => name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");

export interface ColumnRoles {
  source: number;
  target: number;
  /** -1 if no column is named like one of weights. */
  weight: number;
  /** Whether the names tell the ends. If not, the first two columns that may hold ids are taken. */
  recognised: boolean;
}

export function rolesOf(names: readonly string[]): ColumnRoles {
  const simple = names.map(simplify);
  const find = (pattern: RegExp) => simple.findIndex((name) => pattern.test(name));
  const isNamed = find(SOURCE) >= 0 && find(TARGET) >= 0;
  const [source, target] = isNamed ? [find(SOURCE), find(TARGET)] : firstTwoOfIds(simple);
  const weight = simple.findIndex((name, column) => column !== source && column !== target && WEIGHT.test(name));
  const isNumbered = simple.length >= 2 && simple.slice(0, 2).every((name) => NUMBERED_END.test(name));
  return { source, target, weight, recognised: isNamed || isNumbered };
}

/** Passes over weights, and over the unnamed row numbers that pandas and R put in front of named columns. */
function firstTwoOfIds(simple: readonly string[]): [number, number] {
  const hasRowNumbers = simple[0] === "column1" && simple[1] !== "column2";
  const [source, target] = [...simple.keys()].filter((at) => !WEIGHT.test(simple[at]!) && !(at === 0 && hasRowNumbers));
  return source !== undefined && target !== undefined ? [source, target] : [0, 1];
}
