import { accelerator } from "../../kernels/accelerator";

const SOURCE = `
/*
 * Follows quotes as walkUnquoted does, for text with no comments and one delimiter. Returns twice the offset past the
 * last line end outside quotes, plus 1 if the text ends inside them. A return in the last byte is no line end yet.
 */
double walk(const u8 *text, i32 length, i32 is_inside, i32 delimiter) {
  i32 last_end = 0, second_of_pair = -1;
  for (i32 from = 0; from < length; from += 64) {
    u8 padded[64];
    const u8 *bytes = from + 64 > length ? memcpy(memset(padded, 0, 64), text + from, length - from) : text + from;
    for (u64 marks = matches(bytes, '"') | matches(bytes, '\\n') | matches(bytes, '\\r'); marks; marks &= marks - 1) {
      i32 at = from + __builtin_ctzll(marks), before = at - 1;
      if (text[at] != '"') {
        if (!is_inside && (text[at] == '\\n' || at + 1 < length)) last_end = at + 1;
      } else if (!is_inside) {
        while (before >= 0 && text[before] == ' ' && delimiter != ' ') before--;
        is_inside = before < 0 || text[before] == delimiter || text[before] == '\\n' || text[before] == '\\r';
      } else if (at != second_of_pair) {
        if (at + 1 < length && text[at + 1] == '"') second_of_pair = at + 1;
        else is_inside = 0;
      }
    }
  }
  return 2.0 * last_end + is_inside;
}
`;

export const nativeQuoting = accelerator(SOURCE, { walk: { args: ["ptr", "i32", "i32", "i32"], returns: "f64" } });
