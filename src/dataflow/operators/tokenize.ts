import { isAscii } from "node:buffer";
import { checkChoice, checkOptions, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { bufferOf, decodeStrings, type Slices } from "../../kernels/slices";
import { Plan } from "../engine/plan";
import { arrayOf, type Batch, isSlices, sliceBlock } from "../storage/block";
import { pack } from "../storage/pack";

export interface TokenizeOptions {
  /** The characters between tokens: a string of them, or a pattern that matches one. Default: white space. */
  separators?: string | RegExp;
  /** Whether tokens are put in lower case. Default: false. */
  lowerCase?: boolean;
}

const SEPARATOR = 0;
const TOKEN = 1;
/** A token character outside ASCII that `toLowerCase` changes. */
const UPPER_CASE = 3;

export function tokenize(input: Plan<string>, options: TokenizeOptions = {}): Plan<string> {
  checkOptions("tokenize", options, ["separators", "lowerCase"]);
  const { separators = /\s/, lowerCase = false } = options;
  checkChoice("tokenize: lowerCase", lowerCase, [true, false]);
  const isSeparator = separatorTest(separators);
  return new Plan<string>("tokenize", [input], {
    transform(next) {
      const tokenizer = new Tokenizer(isSeparator, lowerCase);
      return {
        push(batch) {
          const tokens = tokenizer.cut(textOf(batch));
          if (tokens.length > 0) next.push(tokens);
        },
        end: () => next.end?.(),
      };
    },
  });
}

function separatorTest(separators: unknown): (character: string) => boolean {
  if (typeof separators === "string") return (character) => separators.includes(character);
  if (!(separators instanceof RegExp)) {
    throw new ArgumentError(`tokenize: separators must be a string or a RegExp; got ${show(separators)}`);
  }
  const pattern = new RegExp(separators.source, separators.flags.replace(/[gy]/g, ""));
  if (pattern.test(""))
    throw new ArgumentError(`tokenize: separators must match one character, but ${pattern} matches ""`);
  return (character) => pattern.test(character);
}

function textOf(batch: Batch): Slices {
  const block = pack(batch);
  if (isSlices(block) && block.kind === "text") return block;
  const fault = arrayOf(batch).find((item) => typeof item !== "string" || !item.isWellFormed());
  throw new ArgumentError(`tokenize: every item must be a string of whole characters; got ${show(fault)}`);
}

/** Finds tokens as ranges of the text's bytes. */
class Tokenizer {
  readonly #isSeparator: (character: string) => boolean;
  readonly #lowerCase: boolean;
  readonly #asciiClasses: Uint8Array;
  /** By a character's bytes, as one number. */
  readonly #otherClasses = new Map<number, number>();
  #edges = new Int32Array(0);
  #sawUpperCase = false;

  constructor(isSeparator: (character: string) => boolean, lowerCase: boolean) {
    this.#isSeparator = isSeparator;
    this.#lowerCase = lowerCase;
    this.#asciiClasses = Uint8Array.from({ length: 128 }, (_, code) => +!isSeparator(String.fromCharCode(code)));
  }

  cut(text: Slices): Batch<string> {
    const mostEdges = text.bytes.length + text.bounds.length + 1;
    if (this.#edges.length < mostEdges) this.#edges = new Int32Array(2 * mostEdges);
    this.#sawUpperCase = false;
    const count = isAscii(text.bytes) ? findAsciiEdges(text, this.#asciiClasses, this.#edges) : this.#findEdges(text);
    const tokens = { bytes: text.bytes, bounds: this.#edges.slice(0, count) };
    if (!this.#lowerCase) return sliceBlock("text", tokens);
    if (this.#sawUpperCase) return decodeStrings(tokens).map((token) => token.toLowerCase());
    return sliceBlock("text", { ...tokens, bytes: lowerAscii(text.bytes) });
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

/** Every position is written, and kept only where the class changes: a branch would be mispredicted twice a word. */
function findAsciiEdges({ bytes, bounds }: Slices, classes: Uint8Array, edges: Int32Array): number {
  let count = 0;
  for (let line = 0; line < bounds.length; line += 2) {
    const end = bounds[line + 1]!;
    let before = 0;
    for (let at = bounds[line]!; at < end; at++) {
      const inToken = classes[bytes[at]!]!;
      edges[count] = at;
      count += inToken ^ before;
      before = inToken;
    }
    edges[count] = end;
    count += before;
  }
  return count;
}

const LOWER_CASE = Uint8Array.from({ length: 256 }, (_, byte) => (byte >= 65 && byte <= 90 ? byte + 32 : byte));

function lowerAscii(bytes: Uint8Array): Uint8Array {
  const lowered = new Uint8Array(bytes.length);
  for (let i = 0; i < bytes.length; i++) lowered[i] = LOWER_CASE[bytes[i]!]!;
  return lowered;
}
