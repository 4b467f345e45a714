import type { AnyNode } from "acorn";
import { type FunctionNode, parseFunction } from "../../kernels/compile/syntax";

export type Callback = (...args: never[]) => unknown;
export type CallbackSyntax = FunctionNode;

/** A program that makes callbacks from ever new text must not fill memory with their trees. */
const MAX_TREES = 512;

// The trees depend only on the text of callbacks, so simulated locations may share this cache.
const trees = new Map<string, CallbackSyntax | undefined>();

/** The tree of a callback's text. Undefined for one whose text says nothing, such as a bound or built-in function. */
export function syntaxOf(callback: Callback): CallbackSyntax | undefined {
  const text = Function.prototype.toString.call(callback);
  if (!trees.has(text)) {
    if (trees.size >= MAX_TREES) trees.clear();
    trees.set(text, parse(text));
  }
  return trees.get(text);
}

function parse(text: string): CallbackSyntax | undefined {
  try {
    const { node } = parseFunction(text);
    return node.generator ? undefined : node;
  } catch {
    return undefined;
  }
}

/** The field that `a.b`, `a["b"]`, `a[0]` or a property of an object names, if its text tells. */
export function fieldName(key: AnyNode, isComputed: boolean): string | undefined {
  if (key.type === "Identifier" && !isComputed) return key.name;
  const isPlain = key.type === "Literal" && (typeof key.value === "string" || typeof key.value === "number");
  return isPlain ? String(key.value) : undefined;
}

/** The expression that a callback returns, if it does nothing else. */
export function resultOf({ body }: CallbackSyntax): AnyNode | undefined {
  if (body.type !== "BlockStatement") return body;
  const [first] = body.body;
  return body.body.length === 1 && first?.type === "ReturnStatement" ? (first.argument ?? undefined) : undefined;
}
