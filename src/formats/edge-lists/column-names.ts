// The names that graph tools and data sets give to columns. They are compared without case, spaces or punctuation.

const SOURCE = /^(?:source|src|from|tail|start|origin)(?:node|vertex)?(?:id)?$/;
const TARGET = /^(?:target|dst|dest|destination|to|head|end)(?:node|vertex)?(?:id)?$/;
const NUMBERED_END = /^(?:node|vertex)(?:id)?[12]$|^id[12]$/;
const ROW_NUMBER = /^(?:edgeid|index|unnamed0)$/;

/** Best first. The last is tried on each word of a name such as `distance_km`. */
const WEIGHT = /^(?:edge)?weights?$/;
const LIKE_WEIGHT = /^(?:edge)?(?:weight|cost|distance|length|value|sign|rating)s?$/;
const WEIGHT_WORD = /^(?:(?:weight|cost|distance|length|score)s?|dist|capacity|strength|wt|w)$/;

const simplify = (name: string) => name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");

export const wordsOfName = (name: string) => name.split(/[^\p{L}]+|(?<=\p{Ll})(?=\p{Lu})/u).map(simplify);

export interface ColumnRoles {
  source: number;
  target: number;
  /** -1 if no column is named like one of weights. */
  weight: number;
  /** `"hinted"`: only a word in its name tells. `"contested"`: another column's name tells as much. */
  weightIs: "named" | "hinted" | "contested";
  /** Whether the names tell the ends. If not, the first two columns that may hold ids are taken. */
  recognised: boolean;
  /** Whether those two go together, as `u` and `v` do, or `gene1` and `gene2`. */
  paired: boolean;
}

export function rolesOf(names: readonly string[]): ColumnRoles {
  const simple = names.map(simplify);
  const find = (pattern: RegExp) => simple.findIndex((name) => pattern.test(name));
  const isNamed = find(SOURCE) >= 0 && find(TARGET) >= 0;
  const [source, target] = isNamed ? [find(SOURCE), find(TARGET)] : firstTwoOfIds(simple);
  const isNumbered = simple.length >= 2 && simple.slice(0, 2).every((name) => NUMBERED_END.test(name));
  const ends = { source, target, recognised: isNamed || isNumbered, paired: arePaired(simple, source, target) };
  return { ...ends, ...weightOf(names, source, target) };
}

/** The column of weights, among those that are not the ends. */
export function weightOf(
  names: readonly string[],
  source: number,
  target: number,
): Pick<ColumnRoles, "weight" | "weightIs"> {
  const others = [...names.keys()].filter((column) => column !== source && column !== target);
  const like = (pattern: RegExp) => others.filter((column) => pattern.test(simplify(names[column]!)));
  const hinted = others.filter((column) => {
    const words = wordsOfName(names[column]!);
    return (
      words.some((word) => WEIGHT_WORD.test(word)) && !words.some((word) => SOURCE.test(word) || TARGET.test(word))
    );
  });
  const best = [like(WEIGHT), like(LIKE_WEIGHT), hinted].find((columns) => columns.length > 0) ?? [-1];
  return { weight: best[0]!, weightIs: best.length > 1 ? "contested" : best === hinted ? "hinted" : "named" };
}

function arePaired(simple: readonly string[], source: number, target: number): boolean {
  const [first = "", second = ""] = [simple[source], simple[target]];
  const stem = first.slice(0, -1);
  // `V1, V2, V3` are the names that a table gets when it has none.
  if (stem !== second.slice(0, -1) || simple.includes(`${stem}3`) || simple.includes(`${stem}c`)) return false;
  return (stem === "" ? ["uv", "ij"] : ["12", "ab", "uv", "ij"]).includes(first.slice(-1) + second.slice(-1));
}

/** Passes over weights, and over a first column that numbers the rows, as the unnamed one of pandas and R does. */
function firstTwoOfIds(simple: readonly string[]): [number, number] {
  const [first = ""] = simple;
  const hasRowNumbers =
    (first === "column1" && simple[1] !== "column2") ||
    ROW_NUMBER.test(first) ||
    (first === "id" && arePaired(simple, 1, 2));
  const [source, target] = [...simple.keys()].filter(
    (at) => !LIKE_WEIGHT.test(simple[at]!) && !(at === 0 && hasRowNumbers),
  );
  return source !== undefined && target !== undefined ? [source, target] : [0, 1];
}
