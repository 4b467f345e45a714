// What the public declarations owe an editor's user: a name for each options type, and a comment on each overload.
import { readFileSync } from "node:fs";
import { relative } from "node:path";
import { type Api, type Declaration, mentionedBy } from "./declarations";

const isOptions = ({ name }: Declaration) => name.endsWith("Options");
const sourceOf = (api: Api, file: string) => relative(api.folder, file).replace(/\.d\.ts$/, ".ts");

/** An options type that is only a part of other options needs no name of its own. */
export function unexportedOptions(api: Api): string[] {
  const named = new Set([...api.reachable].filter((each) => !isOptions(each)).flatMap(mentionedBy));
  return [...named.difference(api.exported)]
    .filter(isOptions)
    .map(({ file, name }) => `${sourceOf(api, file)}: ${name} is in a public signature, but no entry point exports it`);
}

/** An editor shows only the comment of the overload that a call resolves to. */
export function uncommentedOverloads(api: Api): string[] {
  return [...api.reachable].flatMap(({ file, name }) => {
    const lines = readFileSync(file, "utf8").split("\n");
    const opening = new RegExp(`^(export )?(declare )?(abstract )?(class|interface|function) ${name}\\b`);
    const signatures: { member: string; isCommented: boolean }[] = [];
    let isInside = false;
    lines.forEach((line, i) => {
      if (/^[a-z]/.test(line)) isInside = opening.test(line);
      const member = /^(?:(?:export )?(?:declare )?function | {4})((?:static )?[\w$]*)[<(]/.exec(line)?.[1];
      if (isInside && member !== undefined) signatures.push({ member, isCommented: lines[i - 1]?.endsWith("*/") });
    });
    return [...Map.groupBy(signatures, ({ member }) => member)].flatMap(([member, overloads]) => {
      const bare = overloads.flatMap(({ isCommented }, i) => (isCommented ? [] : [i + 1]));
      if (overloads.length === 1 || bare.length === 0) return [];
      const what = member === name ? name : `${name}.${member}`;
      return [`${sourceOf(api, file)}: ${what} has no doc comment on overload ${bare.join(", ")}`];
    });
  });
}
