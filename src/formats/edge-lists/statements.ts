import { rolesOf } from "./column-names";
import type { Head } from "./head";

/** What the comments at the top of a file, or a description beside it, say about its graph. */
export interface Statements {
  directed?: boolean;
  weighted?: boolean;
  /** The two columns number their vertices apart. The first has at least this many. */
  bipartite?: { left: number };
  /** The lines add and remove edges over time. */
  dynamic?: boolean;
  /** The columns' names, and the column of the weights if that is stated outright. */
  names?: readonly string[];
  weight?: number;
  /** The file follows a standard that puts source, target and weight in that order. */
  isStandard?: boolean;
  /** A comment that speaks of an undirected graph, but not plainly of this one. */
  mention?: string;
}

/** A comment of more words than this is prose, which may be about another graph. */
const STATEMENT_WORDS = 6;

export function readStatements({ comments }: Head): Statements {
  const konect = /^%\s*(sym|asym|bip)\s+(\w+)/.exec(comments[0] ?? "");
  if (konect !== null) {
    const [, shape, weights] = konect;
    const left = Number(/^%\s*\d+[\s,]+(\d+)[\s,]+\d+/.exec(comments[1] ?? "")?.[1] ?? 0);
    return {
      directed: shape === "asym",
      dynamic: weights === "dynamic",
      isStandard: true,
      // In KONECT, "positive" means that edges may repeat. A third column then counts the repeats.
      ...(weights !== "positive" && { weighted: weights !== "unweighted" && weights !== "dynamic" }),
      ...(shape === "bip" && { bipartite: { left } }),
    };
  }
  const texts = comments.map((comment) => comment.replace(/^[#%]+\s*/, ""));
  const directed = findStatement(texts, "directed");
  const weighted = findStatement(texts, "weighted");
  const mention = directed === undefined ? texts.find((text) => /\bundirected\b/i.test(text)) : undefined;
  const names = texts.at(-1)?.split(/[\s,;]+/) ?? [];
  const { recognised, paired, source, target, weight } = rolesOf(names);
  // A sentence may hold "from" and "to", but not as its first two words.
  const namesColumns = (recognised || paired) && source + target === 1;
  return {
    ...(directed !== undefined && { directed }),
    ...(weighted !== undefined && { weighted }),
    ...(mention !== undefined && { mention }),
    ...(namesColumns && { names }),
    ...(namesColumns && weight >= 0 && { weight }),
  };
}

/**
 * What the comments say about a property such as "directed". Only a comment that starts with `word`, or is short and
 * holds it, counts. `unword`, `not word` and `word: no` deny it.
 */
function findStatement(texts: readonly string[], word: string): boolean | undefined {
  const pattern = new RegExp(String.raw`\b(un|non-?|not )?${word}\b(\s*[:=]\s*(?:false|no|0)\b)?`, "i");
  const matches = texts.flatMap((text) => [pattern.exec(text)].filter((match) => match !== null));
  const leading = word === "directed" ? matches.find(({ index }) => index === 0) : undefined;
  const match = leading ?? matches.find(({ input }) => input.split(/\s+/).length <= STATEMENT_WORDS);
  return match && (match[1] === undefined) === (match[2] === undefined);
}
