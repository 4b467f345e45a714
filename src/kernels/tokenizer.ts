import { isAscii } from "node:buffer";
import { bufferOf, decodeStrings, type Slices, viewOf } from "./slices";

const SEPARATOR = 0;
const TOKEN = 1;
/** A token character outside ASCII that `toLowerCase` changes. */
const UPPER_CASE = 3;

/** Finds the tokens of UTF-8 strings, as ranges of their bytes. */
export class Tokenizer {
  readonly #isSeparator: (character: string) => boolean;
  readonly #lowerCase: boolean;
  readonly #asciiClasses: Uint8Array;
  /** For two ASCII bytes read as one number, the class of each as a bit. */
  readonly #pairClasses = new Uint8Array(1 << 15);
  /** By a character's bytes, as one number. */
  readonly #otherClasses = new Map<number, number>();
  #edges = new Int32Array(0);
  #sawUpperCase = false;

  constructor(isSeparator: (character: string) => boolean, lowerCase: boolean) {
    this.#isSeparator = isSeparator;
    this.#lowerCase = lowerCase;
    const classes = Uint8Array.from({ length: 128 }, (_, code) => +!isSeparator(String.fromCharCode(code)));
    this.#asciiClasses = classes;
    for (let second = 0; second < 128; second++) {
      for (let first = 0; first < 128; first++)
        this.#pairClasses[256 * second + first] = 2 * classes[second]! + classes[first]!;
    }
  }

  /** Gives strings only where lower case has to change a character outside ASCII. */
  cut(text: Slices): Slices | string[] {
    const mostEdges = text.bytes.length + text.bounds.length + 1;
    if (this.#edges.length < mostEdges) this.#edges = new Int32Array(2 * mostEdges);
    this.#sawUpperCase = false;
    const isSimple = isAscii(text.bytes) && haveGaps(text.bounds);
    const count = isSimple ? listEdges(tokenBits(text, this.#pairClasses), this.#edges) : this.#findEdges(text);
    const tokens = { bytes: text.bytes, bounds: this.#edges.slice(0, count) };
    if (!this.#lowerCase) return tokens;
    if (this.#sawUpperCase) return decodeStrings(tokens).map((token) => token.toLowerCase());
    return { ...tokens, bytes: lowerAscii(text.bytes) };
  }

  #findEdges({ bytes, bounds }: Slices): number {
    const edges = this.#edges;
    let count = 0;
    for (let line = 0; line < bounds.length; line += 2) {
      const end = bounds[line + 1]!;
      for (let at = bounds[line]!; at < end; ) {
        const lead = bytes[at]!;
        const width = lead < 0x80 ? 1 : Math.clz32(~lead << 24);
        const inToken = width === 1 ? this.#asciiClasses[lead]! : this.#classify(bytes, at, width);
        edges[count] = at;
        count += inToken ^ (count & 1);
        at += width;
      }
      edges[count] = end;
      count += count & 1;
    }
    return count;
  }

  #classify(bytes: Uint8Array, start: number, width: number): number {
    let code = 0;
    for (let at = start; at < start + width; at++) code = (code << 8) | bytes[at]!;
    let found = this.#otherClasses.get(code);
    if (found === undefined) {
      const character = bufferOf(bytes).toString("utf8", start, start + width);
      found = this.#isSeparator(character) ? SEPARATOR : character.toLowerCase() === character ? TOKEN : UPPER_CASE;
      this.#otherClasses.set(code, found);
    }
    if (found === UPPER_CASE) this.#sawUpperCase = true;
    return found & TOKEN;
  }
}

/** Strings that touch would run together in a map of bits. */
function haveGaps(bounds: Int32Array): boolean {
  for (let i = 2; i < bounds.length; i += 2) if (bounds[i] === bounds[i - 1]) return false;
  return true;
}

/** A bit for each byte of ASCII text that is in a token. */
function tokenBits({ bytes, bounds }: Slices, pairClasses: Uint8Array): Int32Array {
  const text = viewOf(bytes);
  const whole = bytes.length & ~31;
  const bits = new Int32Array((whole >> 5) + 1);
  const classesOf = (four: number) => pairClasses[four & 0x7fff]! | (pairClasses[four >>> 16]! << 2);
  for (let start = 0; start < whole; start += 32) {
    let word = 0;
    for (let at = 0; at < 32; at += 8) {
      word |=
        (classesOf(text.getInt32(start + at, true)) | (classesOf(text.getInt32(start + at + 4, true)) << 4)) << at;
    }
    bits[start >> 5] = word;
  }
  for (let at = whole; at < bytes.length; at++) bits[at >> 5]! |= (pairClasses[bytes[at]!]! & TOKEN) << at;
  for (let i = 0; i <= bounds.length; i += 2) {
    const end = i < bounds.length ? bounds[i]! : bytes.length;
    for (let gap = i > 0 ? bounds[i - 1]! : 0; gap < end; gap++) bits[gap >> 5]! &= ~(1 << gap);
  }
  return bits;
}

/** Lists the positions at which the bit changes, and returns how many. */
function listEdges(bits: Int32Array, edges: Int32Array): number {
  let count = 0;
  let carry = 0;
  for (let index = 0; index < bits.length; index++) {
    const word = bits[index]!;
    const last = 32 * index + 31;
    for (let changes = word ^ ((word << 1) | carry); changes !== 0; ) {
      const rest = changes & (changes - 1);
      edges[count++] = last - Math.clz32(changes ^ rest);
      changes = rest;
    }
    carry = word >>> 31;
  }
  return count;
}

const LOWER_CASE = Uint8Array.from({ length: 256 }, (_, byte) => (byte >= 65 && byte <= 90 ? byte + 32 : byte));

function lowerAscii(bytes: Uint8Array): Uint8Array {
  const lowered = new Uint8Array(bytes.length);
  for (let i = 0; i < bytes.length; i++) lowered[i] = LOWER_CASE[bytes[i]!]!;
  return lowered;
}
