import type { AnyNode, ArrowFunctionExpression, FunctionExpression } from "acorn";
import { ArgumentError } from "../../../actors/base/errors";

export type FunctionNode = ArrowFunctionExpression | FunctionExpression;

/** A function's text and syntax tree. */
export interface Syntax {
  readonly text: string;
  readonly node: FunctionNode;
}

/** The source of `node` on one line, cut short for a message. */
export function pieceOf({ text }: Syntax, node: AnyNode): string {
  const piece = text.slice(node.start, node.end).replace(/\s+/g, " ");
  return piece.length > 80 ? `${piece.slice(0, 77)}...` : piece;
}

export function refusal(syntax: Syntax, node: AnyNode, reason: string): ArgumentError {
  return new ArgumentError(`kernel: \`${pieceOf(syntax, node)}\`: ${reason}`);
}

/** Parses what `toString` gives for an arrow function, a function or a method. */
export function parseFunction(source: string): Syntax {
  const { parseExpressionAt } = require("acorn") as typeof import("acorn");
  for (const text of [source, `{${source}}`]) {
    try {
      const parsed = parseExpressionAt(text, 0, { ecmaVersion: "latest", checkPrivateFields: false });
      const method = parsed.type === "ObjectExpression" ? parsed.properties[0] : undefined;
      const node = method?.type === "Property" ? method.value : parsed;
      if (node.type === "ArrowFunctionExpression" || node.type === "FunctionExpression") return { text, node };
    } catch {
      // A method parses only inside braces, which is the second try.
    }
  }
  const start = source.replace(/\s+/g, " ").slice(0, 80);
  throw new ArgumentError(
    `kernel: \`${start}\` has no source to compile; write a plain function, not a class, a built-in or a bound one`,
  );
}

export function childrenOf(node: AnyNode): AnyNode[] {
  const children: AnyNode[] = [];
  for (const value of Object.values(node)) {
    if (Array.isArray(value)) children.push(...value.filter((child) => typeof child?.type === "string"));
    else if (typeof value?.type === "string") children.push(value);
  }
  return children;
}

/** `node` and everything inside it. */
export function nodesIn(node: AnyNode, found: AnyNode[] = []): AnyNode[] {
  found.push(node);
  for (const child of childrenOf(node)) nodesIn(child, found);
  return found;
}

/** The names in `a`, `a.b.c` or `this.a`; undefined for any other expression. */
export function pathOf(node: AnyNode): string[] | undefined {
  if (node.type === "Identifier") return [node.name];
  if (node.type === "ThisExpression") return ["this"];
  if (node.type !== "MemberExpression" || node.computed) return undefined;
  const { property } = node;
  const name = property.type === "PrivateIdentifier" ? `#${property.name}` : pathOf(property)![0]!;
  return pathOf(node.object)?.concat(name);
}

/** The variables that `node` assigns to, apart from their declarations. */
export function namesAssignedIn(node: AnyNode): Set<string> {
  const targets = nodesIn(node).map((inner) =>
    inner.type === "AssignmentExpression" ? inner.left : inner.type === "UpdateExpression" ? inner.argument : undefined,
  );
  return new Set(targets.flatMap((target) => (target?.type === "Identifier" ? [target.name] : [])));
}

/** The names that the `var` statements, or else the `let` and `const` statements, among `nodes` declare. */
export function namesDeclaredBy(nodes: readonly (AnyNode | null | undefined)[], hoisted: boolean): string[] {
  return nodes.flatMap((node) =>
    node?.type === "VariableDeclaration" && (node.kind === "var") === hoisted
      ? node.declarations.flatMap(({ id }) => pathOf(id) ?? [])
      : [],
  );
}
