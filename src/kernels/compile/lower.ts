import type { AnyNode, DoWhileStatement, ForStatement, WhileStatement } from "acorn";
import { Builder, type Frame, type Target } from "./builder";
import { Expressions } from "./expressions";
import { hoistInvariants } from "./invariants";
import type { Counting, Parameter, Program, Variable } from "./program";
import { namesAssignedIn, namesDeclaredBy, pathOf, refusal } from "./syntax";
import type { Closure } from "./uses";

type LoopNode = ForStatement | WhileStatement | DoWhileStatement;

const expressionsAt = (code: Builder, frame: Frame) => new Expressions(code, frame, (...call) => inline(code, ...call));

function declaring(code: Builder, frame: Frame, names: readonly string[], hoisted = false): Frame {
  const added = names.map((name) => [name, code.variable(undefined, hoisted || frame.reassigned.has(name))] as const);
  return { ...frame, names: new Map([...frame.names, ...added]) };
}

function leadingTo(frame: Frame, target: Target, keys: readonly string[]): Frame {
  return { ...frame, targets: new Map([...frame.targets, ...keys.map((key) => [key, target] as const)]) };
}

/** Writes a function's statements in the place of a call to it, and returns the variable that holds its result. */
function inline(code: Builder, closure: Closure, args: readonly Variable[], wanted: boolean): Variable {
  const { node, hoisted, reassigned } = closure.source;
  const result = code.variable();
  const parameters = node.params.map((parameter) => pathOf(parameter)![0]!);
  const names = new Map<string, Variable>();
  let frame: Frame = { closure, names, reassigned, targets: new Map(), result: wanted ? result : undefined };
  parameters.forEach((name, position) => {
    const argument = args[position]!;
    const own = reassigned.has(name) && argument.kind !== "reader" ? code.variable(undefined, true) : argument;
    if (own !== argument) code.assign(frame, node, own, argument);
    code.assigned?.add(own);
    names.set(name, own);
  });
  frame = declaring(
    code,
    frame,
    hoisted.filter((name) => !names.has(name)),
    true,
  );
  code.block((end) => {
    const inside = leadingTo(frame, end, ["return"]);
    if (node.body.type === "BlockStatement") lowerStatement(code, inside, node.body);
    if (node.body.type !== "BlockStatement") lowerReturn(code, inside, node.body, node.body);
    else if (code.assigned !== undefined) lowerReturn(code, inside, node, undefined);
  });
  result.kind ??= "nothing";
  return result;
}

function lowerReturn(code: Builder, frame: Frame, node: AnyNode, value: AnyNode | null | undefined): void {
  const expressions = expressionsAt(code, frame);
  if (frame.result !== undefined) {
    code.assign(frame, node, frame.result, value ? expressions.value(value) : code.variable("nothing"));
  } else if (value) expressions.effect(value);
  code.exit(frame.targets.get("return")!);
}

function lowerStatement(code: Builder, frame: Frame, node: AnyNode, labels: readonly string[] = []): void {
  const expressions = expressionsAt(code, frame);
  switch (node.type) {
    case "BlockStatement": {
      const inside = declaring(code, frame, namesDeclaredBy(node.body, false));
      for (const statement of node.body) lowerStatement(code, inside, statement);
      break;
    }
    case "VariableDeclaration":
      for (const declarator of node.declarations) {
        const variable = frame.names.get(pathOf(declarator.id)![0]!)!;
        if (declarator.init) code.assign(frame, declarator, variable, expressions.value(declarator.init));
      }
      break;
    case "IfStatement":
      code.branch(
        expressions.test(node.test),
        () => lowerStatement(code, frame, node.consequent),
        () => node.alternate && lowerStatement(code, frame, node.alternate),
      );
      break;
    case "ReturnStatement":
      lowerReturn(code, frame, node, node.argument);
      break;
    case "BreakStatement":
    case "ContinueStatement": {
      const word = node.type === "BreakStatement" ? "break" : "continue";
      code.exit(frame.targets.get(node.label ? `${word} ${node.label.name}` : word)!);
      break;
    }
    case "LabeledStatement": {
      const { name } = node.label;
      code.block((end) => lowerStatement(code, leadingTo(frame, end, [`break ${name}`]), node.body, [...labels, name]));
      break;
    }
    case "ForStatement":
    case "WhileStatement":
    case "DoWhileStatement":
      code.block((end) => lowerLoop(code, leadingTo(frame, end, ["break"]), node, labels));
      break;
    case "EmptyStatement":
      break;
    default:
      expressions.effect(node.type === "ExpressionStatement" ? node.expression : node);
  }
}

/** The parts of `for (let i = ...; i < bound; i += step)`, if nothing but the last changes `i`. */
function countingOf(node: LoopNode) {
  if (node.type !== "ForStatement" || node.test?.type !== "BinaryExpression" || !node.update) return undefined;
  const { init, test, update } = node;
  if (test.left.type !== "Identifier" || !/^[<>]=?$/.test(test.operator)) return undefined;
  const { name } = test.left;
  const adds = update.type === "AssignmentExpression" && /^[+-]=$/.test(update.operator);
  if (!adds && update.type !== "UpdateExpression") return undefined;
  const [changed, step] = update.type === "UpdateExpression" ? [update.argument] : [update.left, update.right];
  if (changed.type !== "Identifier" || changed.name !== name) return undefined;
  if (!namesDeclaredBy([init], false).includes(name) || namesAssignedIn(init!).has(name)) return undefined;
  if ([node.body, test, step].some((part) => part && namesAssignedIn(part).has(name))) return undefined;
  return { name, test, step, down: update.operator[0] === "-" };
}

function lowerLoop(code: Builder, outer: Frame, node: LoopNode, labels: readonly string[]): void {
  const init = node.type === "ForStatement" ? node.init : undefined;
  const frame = declaring(code, outer, namesDeclaredBy([init], false));
  const expressions = expressionsAt(code, frame);
  if (init) lowerStatement(code, frame, init);
  const parts = countingOf(node);
  const counter = parts && frame.names.get(parts.name)!;
  if (parts !== undefined && counter?.kind !== "number") {
    throw refusal(frame.closure.source, parts.test, "a loop's counter must start as a number");
  }
  const start = counter && code.compute("copy", [counter]);
  const current = code.variable("number");
  const endless = !node.test || isTrue(node.test);

  let condition!: Variable;
  let bound: Variable | undefined;
  const test = code.collect(() => {
    bound = parts && expressions.number(parts.test.right);
    if (parts !== undefined) condition = code.compute(parts.test.operator, [counter!, bound!]);
    else condition = endless || node.type === "DoWhileStatement" ? code.literal(true) : expressions.test(node.test!);
  });
  const afterTest = code.snapshot();

  const body = code.collect(() => {
    let inside = frame;
    if (parts !== undefined) {
      code.add({ is: "set", target: current, op: "current", args: [counter!] });
      code.assigned?.add(current);
      inside = { ...frame, names: new Map(frame.names).set(parts.name, current) };
    }
    const keys = ["continue", ...labels.map((label) => `continue ${label}`)];
    code.block((end) => lowerStatement(code, leadingTo(inside, end, keys), node.body));
  });

  let counting: Counting | undefined;
  const update = code.collect(() => {
    if (parts !== undefined) {
      const size = parts.step ? expressions.number(parts.step) : code.literal(1);
      const step = parts.down ? code.compute("negate", [size]) : size;
      code.assign(frame, node, counter!, code.computeAt(frame, parts.test, "+", [current, step]));
      counting = { counter: counter!, current, start: start!, compare: parts.test.operator, bound: bound!, step };
    } else if (node.type === "ForStatement" && node.update) expressions.effect(node.update);
    else if (node.type === "DoWhileStatement" && !endless) {
      code.branch(
        expressions.test(node.test),
        () => {},
        () => code.exit(frame.targets.get("break")!),
      );
    }
  });
  code.add({ is: "loop", test, condition, body, update, counting });
  code.assigned = endless || node.type === "DoWhileStatement" ? undefined : afterTest;
}

/** Whether `node` is `true`, or a minifier's spelling of it. */
function isTrue(node: AnyNode): boolean {
  if (node.type === "Literal") return Boolean(node.value);
  return (
    node.type === "UnaryExpression" && node.operator === "!" && node.argument.type === "Literal" && !node.argument.value
  );
}

/** Translates a kernel for the given kinds of captured values and arguments, and refuses what they make wrong. */
export function lower(closure: Closure, captured: readonly Parameter[], parameters: readonly Parameter[]): Program {
  const code = new Builder();
  const { node } = closure.source;
  if (node.params.length > parameters.length) {
    throw refusal(closure.source, node, `it takes ${node.params.length} arguments, but gets ${parameters.length} here`);
  }
  const inputs = [...captured, ...parameters].map((parameter) => {
    const variable = code.variable(parameter.kind === "index" ? "number" : parameter.kind);
    if (parameter.kind === "array" || parameter.kind === "reader") variable.type = parameter.type;
    if (parameter.kind === "reader") variable.radius = parameter.radius;
    return { variable, parameter };
  });
  const variables = inputs.map(({ variable }) => variable);
  code.captured.push(...variables.slice(0, captured.length));
  let result!: Variable;
  const body = code.collect(() => {
    result = inline(code, closure, variables.slice(captured.length), true);
  });
  return { inputs, body: hoistInvariants(body), result };
}
