import type { AnyNode } from "acorn";
import { CONSTANTS, FUNCTIONS } from "./builtins";
import {
  childrenOf,
  namesAssignedIn,
  namesDeclaredBy,
  nodesIn,
  parseFunction,
  pathOf,
  refusal,
  type Syntax,
} from "./syntax";

/** A function that keeps to the syntax of the subset. */
export interface Source extends Syntax {
  /** Tells this text from every other in the process. */
  readonly id: number;
  /** What it takes from outside, such as `rate` or `model.rate`, each with a place that does. */
  readonly free: ReadonlyMap<string, AnyNode>;
  /** The names that it declares with `var`, and all that it may assign more than once. */
  readonly hoisted: readonly string[];
  readonly reassigned: ReadonlySet<string>;
  readonly subscripts: boolean;
  /** Whether a loop runs for a number of steps that its text does not fix. */
  readonly openLoops: boolean;
}

const ALLOWED = new Set([
  ...["BlockStatement", "ExpressionStatement", "EmptyStatement", "IfStatement", "ReturnStatement"],
  ...["ForStatement", "WhileStatement", "DoWhileStatement", "BreakStatement", "ContinueStatement", "LabeledStatement"],
  ...["VariableDeclaration", "VariableDeclarator", "Literal", "Identifier", "ThisExpression", "MemberExpression"],
  ...["UnaryExpression", "BinaryExpression", "LogicalExpression", "ConditionalExpression", "SequenceExpression"],
  ...["AssignmentExpression", "UpdateExpression", "CallExpression"],
]);

const REMEDIES: [pattern: RegExp, remedy: string][] = [
  [/Function|Class/, "a kernel defines no functions; define it outside and name it in `uses`"],
  [/ForOf|ForIn/, "only counting loops compile; write `for (let i = 0; i < values.length; i++)`"],
  [/Pattern|Rest|Spread/, "defaults, spreads and destructuring do not compile; use one plain variable for each value"],
  [/Array|Object|New/, "a kernel allocates nothing; make a typed array outside, and pass it or name it in `uses`"],
  [/Switch/, "`switch` does not compile; use `if` and `else`"],
  [/Throw|Try/, "a kernel cannot throw or catch; return NaN or a code, and test for it outside"],
];
const NUMBERS_ONLY =
  "a kernel works on numbers, booleans and typed arrays only; do this outside, or use a plain callback";
const OPERATORS_LEFT_OUT = new Set(["typeof", "delete", "in", "instanceof", "??", "??="]);

function checkNode(syntax: Syntax, node: AnyNode): void {
  if (!ALLOWED.has(node.type)) {
    throw refusal(syntax, node, REMEDIES.find(([pattern]) => pattern.test(node.type))?.[1] ?? NUMBERS_ONLY);
  }
  const foreign =
    (node.type === "Literal" && typeof node.value !== "number" && typeof node.value !== "boolean") ||
    (node.type === "VariableDeclaration" && node.kind.includes("using")) ||
    ("operator" in node && OPERATORS_LEFT_OUT.has(node.operator));
  if (foreign) throw refusal(syntax, node, NUMBERS_ONLY);
}

function freeNames(syntax: Syntax, hoisted: readonly string[]): Map<string, AnyNode> {
  const free = new Map<string, AnyNode>();
  const visit = (node: AnyNode, outer: readonly string[]): void => {
    checkNode(syntax, node);
    const inner = node.type === "BlockStatement" ? node.body : node.type === "ForStatement" ? [node.init] : [];
    const locals = [...outer, ...namesDeclaredBy(inner, false)];
    const target = node.type === "AssignmentExpression" ? node.left : node.type === "UpdateExpression" && node.argument;
    const changed = target ? pathOf(target) : undefined;
    if (changed !== undefined && (changed.length > 1 || !locals.includes(changed[0]!))) {
      throw refusal(syntax, node, "a kernel changes only its own variables and arrays' elements; return the value");
    }
    const path = pathOf(node);
    if (node.type === "MemberExpression" && !node.computed && (path === undefined || locals.includes(path[0]!))) {
      if (pathOf(node.property)?.[0] !== "length") {
        throw refusal(
          syntax,
          node,
          "the only property that compiles is a typed array's `length`; write a loop instead",
        );
      }
      visit(node.object, locals);
      return;
    }
    if (path === undefined) {
      for (const child of childrenOf(node)) if (!("label" in node) || child !== node.label) visit(child, locals);
      return;
    }
    const name = path.join(".");
    if (locals.includes(path[0]!) || FUNCTIONS.has(name) || CONSTANTS.has(name) || name === "undefined") return;
    if (name === "Math.random") {
      throw refusal(syntax, node, "it has a hidden state; hash the index with `Math.imul`, or pass random numbers in");
    }
    if (["Math", "Number", "console", "arguments"].includes(path[0]!)) throw refusal(syntax, node, NUMBERS_ONLY);
    free.set(name, node);
  };
  const { node } = syntax;
  if (node.async || node.generator) throw refusal(syntax, node, "a kernel returns at once; remove `async` or `*`");
  for (const parameter of node.params) checkNode(syntax, parameter);
  visit(node.body, [...node.params.flatMap((p) => pathOf(p)!), ...hoisted]);
  return free;
}

function isOpenLoop(node: AnyNode): boolean {
  if (node.type !== "ForStatement") return node.type.endsWith("WhileStatement");
  const { test } = node;
  return !(test?.type === "BinaryExpression" && test.right.type === "Literal" && Number(test.right.value) <= 1000);
}

/** A program that makes functions from ever new text must not fill memory with their trees. */
const MAX_SOURCES = 4096;

// Parsed code, not runtime state: simulated locations may share it.
const sources = new Map<string, Source>();
let sourceCount = 0;

/** Parses a function, and refuses syntax that is outside the subset. */
export function sourceOf(f: unknown): Source {
  const text = Function.prototype.toString.call(f);
  let source = sources.get(text);
  if (source === undefined) {
    const syntax = parseFunction(text);
    const nodes = nodesIn(syntax.node);
    const subscripts = nodes.some((node) => node.type === "MemberExpression" && node.computed);
    const hoisted = namesDeclaredBy(nodes, true);
    const reassigned = namesAssignedIn(syntax.node).union(new Set(hoisted));
    source = {
      ...syntax,
      id: sourceCount++,
      free: freeNames(syntax, hoisted),
      hoisted,
      reassigned,
      subscripts,
      openLoops: nodes.some(isOpenLoop),
    };
    if (sources.size >= MAX_SOURCES) sources.clear();
    sources.set(text, source);
  }
  return source;
}
