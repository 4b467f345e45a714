import type { ByteSource } from "../byte-source";
import { FormatError } from "../errors";
import { CR, LF } from "./line-ends";

const [SPACE, QUOTE, COMMA, BACKSLASH] = [32, 34, 44, 92];
const [OPEN_BRACKET, CLOSE_BRACKET, OPEN_BRACE, CLOSE_BRACE] = [91, 93, 123, 125];

/**
 * The text of one JSON array as JSON Lines, with every byte in its place: the commas between its items become line
 * ends, and its own brackets and line ends become spaces. So an array of any length is read in bounded memory.
 */
export function itemsAsLines(source: ByteSource, path: string): ByteSource {
  const refuse = (reason: string) => new FormatError(path, undefined, reason);
  let depth = 0;
  let hasClosed = false;
  let inString = false;
  let isEscaped = false;
  return {
    read(into) {
      const count = source.read(into);
      if (count === 0 && depth > 0) throw refuse("the JSON array is never closed; is the file cut short?");
      for (let at = 0; at < count; at++) {
        const byte = into[at]!;
        if (inString) {
          inString = isEscaped || byte !== QUOTE;
          isEscaped = !isEscaped && byte === BACKSLASH;
        } else if (byte <= SPACE) {
          if (byte === LF || byte === CR) into[at] = SPACE;
        } else if (depth === 0) {
          if (hasClosed) throw refuse("more follows the JSON array; for one value a line, leave out the array option");
          if (byte !== OPEN_BRACKET) throw refuse("the array option is given, but the file does not start with [");
          depth = 1;
          into[at] = SPACE;
        } else if (byte === QUOTE) inString = true;
        else if (byte === OPEN_BRACKET || byte === OPEN_BRACE) depth++;
        else if (byte === COMMA && depth === 1) into[at] = LF;
        else if ((byte === CLOSE_BRACKET || byte === CLOSE_BRACE) && --depth === 0) {
          hasClosed = true;
          if (byte === CLOSE_BRACKET) into[at] = SPACE;
        }
      }
      return count;
    },
    [Symbol.dispose]: () => source[Symbol.dispose](),
  };
}
