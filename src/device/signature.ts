import { checkOptions, show } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import { isKernel } from "../kernels/compile/definition";

/** A function in OpenCL C. */
export interface DeviceFunction {
  /** May hold other functions, types and macros too. */
  readonly source: string;
  /** Which function of `source` to call. */
  readonly name: string;
}

export interface Parameter {
  /** As the user wrote it, for messages. */
  readonly text: string;
  /** Without qualifiers, and with the source's simple aliases resolved. */
  readonly type: string;
  /** Set for a pointer. */
  readonly space: "global" | "constant" | "other" | undefined;
  readonly isConst: boolean;
}

const QUALIFIERS = /^(__)?(const|global|constant|private|local|restrict|volatile|signed)$/;

export function checkDeviceFunction(call: string, given: unknown): void {
  if (isKernel(given)) return;
  const fn = given as DeviceFunction;
  if (typeof fn?.source !== "string" || typeof fn.name !== "string") {
    throw new ArgumentError(
      `${call}: the function must be { source, name }, with source in OpenCL C, or come from kernel(); got ${show(fn)}`,
    );
  }
  checkOptions(`${call}: the function`, fn, ["source", "name"]);
  if (!/^[A-Za-z_]\w*$/.test(fn.name)) throw new ArgumentError(`${call}: ${show(fn.name)} is not a name in OpenCL C`);
  if (fn.source.includes("\0")) throw new ArgumentError(`${call}: the source of ${fn.name} holds a NUL character`);
}

export const withoutComments = (source: string) => source.replace(/\/\/.*|\/\*[\s\S]*?\*\//g, " ");

function aliasesIn(code: string): Map<string, string> {
  const aliases = new Map<string, string>();
  for (const [, type, alias] of code.matchAll(/\btypedef\s+([\w ]+?)\s+(\w+)\s*;/g)) aliases.set(alias!, type!);
  for (const [, alias, type] of code.matchAll(/#\s*define[ \t]+(\w+)[ \t]+([\w ]+)/g)) aliases.set(alias!, type!);
  return aliases;
}

function parseParameter(text: string, aliases: Map<string, string>): Parameter {
  const wordsOf = (part: string): string[] => part.match(/\w+/g) ?? [];
  const star = text.indexOf("*");
  const declared = star < 0 ? wordsOf(text).slice(0, -1) : wordsOf(text.slice(0, star));
  const words = declared.flatMap((word) => wordsOf(aliases.get(word) ?? word));
  const has = (qualifier: string) => words.includes(qualifier) || words.includes(`__${qualifier}`);
  const type = words
    .filter((word) => !QUALIFIERS.test(word))
    .join(" ")
    .replace(/^unsigned$/, "uint")
    .replace(/^unsigned /, "u")
    .replace(/(short|long) int$/, "$1");
  const space = has("global") ? "global" : has("constant") ? "constant" : "other";
  return { text, type, space: star < 0 ? undefined : space, isConst: has("const") || has("constant") };
}

/**
 * The parameters in the definition of a function, or undefined if the source shows none. They give extra arguments
 * their types, which OpenCL reports only for kernels.
 */
export function parametersOf({ source, name }: DeviceFunction): Parameter[] | undefined {
  const code = withoutComments(source);
  const list = new RegExp(`\\b${name}\\s*\\(([^()]*)\\)\\s*\\{`).exec(code)?.[1];
  if (list === undefined) return undefined;
  if (/^\s*(void)?\s*$/.test(list)) return [];
  const aliases = aliasesIn(code);
  return list.split(",").map((text) => parseParameter(text.trim(), aliases));
}
