/*
 * `run` gives its function a gang as the first argument. One that expects none would take the gang for its input, on
 * every location. Types prevent that; without them, only the function's own text can tell.
 */

const GANG_NAME = /gang|world|team|comm|group|^g$|^_/i;
const GANG_MEMBER = "rank|size|send|recv|barrier|fence|broadcast|all[A-Z]\\w+|register|define|location|storage";

export function useCallInstead(name: string): string {
  return (
    `run calls ${name} on every location, with a Gang before its arguments. To call a plain function once, ` +
    `use pool.call("${name}", ...args), or pool.map("${name}", items) for many.`
  );
}

/** How many parameters a function has, if it uses its first one and nothing suggests that this is a gang. */
export function plainParameters(exported: (...args: never[]) => unknown): number | undefined {
  const text = String(exported);
  const first = /^(?:async\b\s*)?(?:function\b[^(]*)?\(?\s*([\w$]+)/.exec(text)?.[1];
  if (first === undefined || GANG_NAME.test(first) || /\barguments\b/.test(text)) return undefined;
  const word = `(?<![\\w$.])${RegExp.escape(first)}(?![\\w$])`;
  if (new RegExp(`${word}\\.(${GANG_MEMBER})\\b`).test(text) || text.split(new RegExp(word)).length < 3)
    return undefined;
  try {
    const { parseExpressionAt } = require("acorn") as typeof import("acorn");
    const node = parseExpressionAt(text, 0, { ecmaVersion: "latest", sourceType: "module" });
    if (!("params" in node) || node.params.some(({ type }) => type === "RestElement")) return undefined;
    return node.params.length;
  } catch {
    // A method, or a native function, is no expression.
    return undefined;
  }
}
