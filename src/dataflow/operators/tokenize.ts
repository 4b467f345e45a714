import { checkChoice, checkOptions, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import {
  arrayOf,
  type Batch,
  bytesOfBatch,
  isSlices,
  pack,
  type SliceBlock,
  sliceBlock,
  spellOut,
} from "../../formats/columns";
import { Tokenizer } from "../../kernels/tokenizer";
import { Plan } from "../engine/plan";

export interface TokenizeOptions {
  /** The characters between tokens: a string of them, or a pattern that matches one. Default: white space. */
  separators?: string | RegExp;
  /** Whether tokens are put in lower case. Default: false. */
  lowerCase?: boolean;
}

export function tokenize(input: Plan<string>, options: TokenizeOptions = {}): Plan<string> {
  checkOptions("tokenize", options, ["separators", "lowerCase"]);
  const { separators = /\s/, lowerCase = false } = options;
  checkChoice("tokenize: lowerCase", lowerCase, [true, false]);
  const isSeparator = separatorTest(separators);
  return new Plan<string>("tokenize", [input], {
    transform(next, { collector }) {
      const tokenizer = new Tokenizer(isSeparator, lowerCase);
      return {
        push(batch) {
          const found = tokenizer.cut(textOf(batch));
          const tokens = Array.isArray(found) ? found : sliceBlock("text", found);
          if (tokens.length > 0) next.push(tokens);
          collector.passed(bytesOfBatch(tokens));
        },
        end: () => next.end?.(),
        hasEnough: next.hasEnough,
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

function textOf(batch: Batch): SliceBlock {
  const block = "codes" in batch ? spellOut(batch) : pack(batch);
  if (isSlices(block) && block.kind === "text") return block;
  const fault = arrayOf(batch).find((item) => typeof item !== "string" || !item.isWellFormed());
  throw new ArgumentError(`tokenize: every item must be a string of whole characters; got ${show(fault)}`);
}
