import type { AnyNode } from "acorn";
import { type Batch, columnBlock, columnOf, numberBlock } from "../../formats/columns";
import { calculate, isArithmetic } from "./arithmetic";
import { type Callback, type CallbackSyntax, fieldName, syntaxOf } from "./syntax";

/** A callback's results for whole batches of its arguments. Undefined if a batch lacks a column that it needs. */
export type Projection = (batches: readonly Batch[]) => Batch | undefined;

type Scope = Map<string, Projection>;

/**
 * For a callback that only picks, regroups and does arithmetic on fields, as `(row) => [row.a, { b: row.b * 2 }]` does:
 * the same work on columns, which makes no rows. Such a callback is also known to give the same result every time.
 */
export function projectionOf(callback: Callback): Projection | undefined {
  const syntax = syntaxOf(callback);
  const result = syntax && resultOf(syntax);
  const scope: Scope = new Map();
  const isBound = syntax?.params.every((pattern, position) => bind(pattern, (batches) => batches[position], scope));
  return isBound && result ? project(result, scope) : undefined;
}

/** The expression that a callback returns, if it does nothing else. */
export function resultOf({ body }: CallbackSyntax): AnyNode | undefined {
  if (body.type !== "BlockStatement") return body;
  const [first] = body.body;
  return body.body.length === 1 && first?.type === "ReturnStatement" ? (first.argument ?? undefined) : undefined;
}

function field(whole: Projection | undefined, name: string | undefined): Projection | undefined {
  if (whole === undefined || name === undefined) return undefined;
  return (batches) => {
    const batch = whole(batches);
    return batch && columnOf(batch, name);
  };
}

function bind(pattern: AnyNode | null, value: Projection | undefined, scope: Scope): boolean {
  if (pattern === null) return true;
  if (value === undefined) return false;
  if (pattern.type === "ArrayPattern") {
    return pattern.elements.every((element, index) => bind(element, field(value, String(index)), scope));
  }
  if (pattern.type === "ObjectPattern") {
    return pattern.properties.every((each) => {
      return each.type === "Property" && bind(each.value, field(value, fieldName(each.key, each.computed)), scope);
    });
  }
  if (pattern.type === "Identifier") scope.set(pattern.name, value);
  return pattern.type === "Identifier";
}

function project(node: AnyNode | null, scope: Scope): Projection | undefined {
  switch (node?.type) {
    case "Identifier":
      return scope.get(node.name);
    case "ChainExpression":
      return project(node.expression, scope);
    case "MemberExpression":
      return field(project(node.object, scope), fieldName(node.property, node.computed));
    case "Literal": {
      const { value } = node;
      if (typeof value !== "number") return undefined;
      return ([first]) => numberBlock(new Float64Array(first!.length).fill(value));
    }
    case "BinaryExpression": {
      const [left, right] = [project(node.left, scope), project(node.right, scope)];
      if (!left || !right || !isArithmetic(node.operator)) return undefined;
      return (batches) => calculate(node.operator, left(batches), right(batches));
    }
    case "ArrayExpression":
      return regroup(undefined, node.elements, scope);
    case "ObjectExpression": {
      const properties = node.properties.filter((each) => each.type === "Property");
      const names = properties.map(({ key, computed }) => fieldName(key, computed) ?? "__proto__");
      // An object puts names that are numbers first, and takes a repeated name once.
      const isPlain =
        new Set(names).size === node.properties.length && !names.some((name) => /^\d|^__proto__$/.test(name));
      const values = properties.map(({ value }) => value);
      return isPlain ? regroup(names, values, scope) : undefined;
    }
    default:
      return undefined;
  }
}

function regroup(names: string[] | undefined, nodes: (AnyNode | null)[], scope: Scope): Projection | undefined {
  const parts = nodes.map((node) => project(node, scope));
  if (parts.length === 0 || parts.includes(undefined)) return undefined;
  return (batches) => {
    const columns = parts.map((part) => part!(batches));
    return columns.includes(undefined) ? undefined : columnBlock(batches[0]!.length, names, columns as Batch[]);
  };
}

/** For a comparator such as `(a, b) => a.price - b.price`: its key, and 1 if it ascends or -1 if it descends. */
export function differenceOf(compare: Callback): { key: Projection; direction: number } | undefined {
  const syntax = syntaxOf(compare);
  const result = syntax && resultOf(syntax);
  if (result?.type !== "BinaryExpression" || result.operator !== "-") return undefined;
  const [left, right] = [result.left, result.right].map((side) => {
    if (side.type !== "MemberExpression" || side.object.type !== "Identifier") return undefined;
    const { name } = side.object;
    const position = syntax!.params.findIndex((each) => each.type === "Identifier" && each.name === name);
    return { position, name: fieldName(side.property, side.computed) };
  });
  if (!left || !right || left.name !== right.name || ![0, 1].includes(left.position)) return undefined;
  const key = right.position === 1 - left.position ? field(([batch]) => batch, left.name) : undefined;
  return key && { key, direction: right.position - left.position };
}
