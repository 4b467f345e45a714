// The fast path of an edge list, with no rules of its own: it reads lines of two plain integers and perhaps a weight,
// and stops at any other line, which the TypeScript reads.
import { accelerator } from "../../kernels/accelerator";
import { LONG_NUMBER } from "../columns/reading/csv-native";
import type { IntegerEdges } from "./integer-edges";

/** What may follow the two integers: anything, which is ignored; a weight; or a weight or nothing. */
const THIRD = { ignored: 0, required: 1, optional: 2 };

const SOURCE = `${LONG_NUMBER}
static inline const u8 *past_blanks(const u8 *at) {
  while (*at == ' ' || *at == '\\t') at++;
  return at;
}

/* Reads an integer as JavaScript spells it, of up to 15 digits, and the blanks after it. Null if there is none. */
static inline const u8 *plain_integer(const u8 *start, double *value) {
  const u8 *at = start;
  u64 digits = 0;
  for (; *at - '0' + 0u < 10; at++) digits = digits * 10 + (*at - '0');
  if (at == start || at - start > 15 || (*start == '0' && at > start + 1)) return 0;
  *value = (i64)digits;
  const u8 *next = past_blanks(at);
  return next > at || *at == '\\n' ? next : 0;
}

/* Moves place on to the first line not read, and returns the number of edges. The text ends in a line feed. */
i32 lines(const u8 *text, i32 length, i32 *place, i32 third, double *ids, double *weights, i32 most) {
  const u8 *line = text + *place;
  i32 count = 0;
  for (; count < most && line < text + length; count++) {
    const u8 *at = plain_integer(line, ids + 2 * count);
    if (!at || !(at = plain_integer(at, ids + 2 * count + 1))) break;
    weights[count] = __builtin_nan("");
    if (*at != '\\n' && third != ${THIRD.ignored}) {
      const u8 *start = at;
      while (*at > ' ') at++;
      if (*at != '\\n' && past_blanks(at) == at) break;
      if (!long_number(start + (*start == '-'), at, '.', weights + count)) break;
      if (*start == '-') weights[count] = -weights[count];
    } else if (third == ${THIRD.required}) break;
    while (*at != '\\n') at++;
    line = at + 1;
  }
  *place = line - text;
  return count;
}
`;

const native = accelerator(SOURCE, {
  lines: { args: ["ptr", "i32", "ptr", "i32", "ptr", "ptr", "i32"], returns: "i32" },
});

/** Says how much text is coming, so that a large file is read in C from its first line. */
export function expectText(bytes: number): void {
  native(bytes);
}

/**
 * A function that reads the plain lines of a block from the one at `from` on, and returns where the first other line
 * starts. Undefined while the C is not worth loading, or if there is no compiler.
 */
export function plainLinesOf(bytes: Buffer, edges: IntegerEdges) {
  const functions = native(bytes.length);
  if (functions === undefined) return undefined;
  return (from: number, third: keyof typeof THIRD): number => {
    const place = Int32Array.of(from);
    edges.addFrom((ids, weights) =>
      functions.lines(bytes, bytes.length, place, THIRD[third], ids, weights, weights.length),
    );
    return place[0]!;
  };
}
