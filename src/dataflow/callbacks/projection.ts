import type { AnyNode } from "acorn";
import { type Batch, columnBlock, columnOf, isColumns, numberBlock } from "../../formats/columns";
import { nodesIn } from "../../kernels/compile/syntax";
import { calculate, isArithmetic } from "./arithmetic";
import { type Callback, fieldName, resultOf, syntaxOf } from "./syntax";

/**
 * Computes an expression on whole batches of a callback's arguments, or gives undefined if the columns do not suffice.
 * If only a part of a record or tuple cannot be computed, `hole` is asked for a column to put at that part's path.
 */
type Evaluate = (batches: readonly Batch[], path: readonly string[], hole: Hole | undefined) => Batch | undefined;
type Hole = (path: readonly string[]) => Batch;

/**
 * A callback such as `(row) => [row.a, { b: row.b * 2 }]`, translated from its text into operations on whole columns.
 */
export interface Projection {
  /** Whether it only picks, regroups and does arithmetic on fields, and so gives the same result every time. */
  readonly isWhole: boolean;
  evaluate(batches: readonly Batch[], hole?: Hole): Batch | undefined;
}

interface Scope {
  readonly variables: Map<string, Evaluate>;
  isWhole: boolean;
}

export function projectionOf(callback: Callback): Projection | undefined {
  const syntax = syntaxOf(callback);
  const result = syntax && resultOf(syntax);
  if (result === undefined || nodesIn(result).some(({ type }) => /^(Assignment|Update)Expression$/.test(type)))
    return undefined;
  const scope: Scope = { variables: new Map(), isWhole: true };
  if (!syntax!.params.every((pattern, position) => bind(pattern, (batches) => batches[position], scope)))
    return undefined;
  const evaluate = project(result, scope);
  return evaluate && { isWhole: scope.isWhole, evaluate: (batches, hole) => evaluate(batches, [], hole) };
}

function field(whole: Evaluate | undefined, name: string | undefined): Evaluate | undefined {
  if (whole === undefined || name === undefined) return undefined;
  return (batches) => {
    const batch = whole(batches, [], undefined);
    return batch && columnOf(batch, name);
  };
}

function bind(pattern: AnyNode | null, value: Evaluate | undefined, scope: Scope): boolean {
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
  if (pattern.type === "Identifier") scope.variables.set(pattern.name, value);
  return pattern.type === "Identifier";
}

function project(node: AnyNode, scope: Scope): Evaluate | undefined {
  switch (node.type) {
    case "Identifier":
      return scope.variables.get(node.name);
    case "ChainExpression":
      return project(node.expression, scope);
    case "MemberExpression":
      return field(project(node.object, scope), fieldName(node.property, node.computed));
    case "Literal": {
      const { value } = node;
      return typeof value === "number"
        ? ([first]) => numberBlock(new Float64Array(first!.length).fill(value))
        : undefined;
    }
    case "BinaryExpression": {
      const [left, right] = [project(node.left, scope), project(node.right, scope)];
      if (!left || !right || !isArithmetic(node.operator)) return undefined;
      return (batches) => calculate(node.operator, left(batches, [], undefined), right(batches, [], undefined));
    }
    case "ArrayExpression": {
      const { elements } = node;
      if (elements.some((each) => each === null || each.type === "SpreadElement")) return undefined;
      return regroup(
        false,
        elements.map((each, index) => [String(index), project(each!, scope)]),
        scope,
      );
    }
    case "ObjectExpression": {
      const parts: Part[] = [];
      for (const each of node.properties) {
        const isSpread = each.type === "SpreadElement";
        const name = isSpread ? undefined : fieldName(each.key, each.computed);
        if (!isSpread && (name === undefined || each.kind !== "init")) return undefined;
        parts.push([name, project(isSpread ? each.argument : each.value, scope)]);
      }
      return regroup(true, parts, scope);
    }
    default:
      return undefined;
  }
}

/** A field, or with no name, a record whose fields are spread. */
type Part = [name: string | undefined, value: Evaluate | undefined];

function regroup(isRecord: boolean, parts: readonly Part[], scope: Scope): Evaluate | undefined {
  if (parts.every(([, value]) => value === undefined)) return undefined;
  scope.isWhole &&= parts.every(([, value]) => value !== undefined);
  return (batches, path, hole) => {
    // As in an object, a repeated name keeps its first place and its last value.
    const sources = new Map<string, () => Batch | undefined>();
    for (const [name, value] of parts) {
      if (name !== undefined)
        sources.set(name, () => value?.(batches, [...path, name], hole) ?? hole?.([...path, name]));
      else {
        const spread = value?.(batches, [], undefined);
        if (spread === undefined || !isColumns(spread) || spread.names === undefined) return undefined;
        for (const [index, each] of spread.names.entries()) sources.set(each, () => spread.columns[index]);
      }
    }
    const names = [...sources.keys()];
    // An object puts names that are numbers first, and takes `__proto__` for its prototype.
    if (isRecord && names.some((name) => /^\d|^__proto__$/.test(name))) return undefined;
    const columns = Array.from(sources.values(), (source) => source());
    if (columns.includes(undefined)) return undefined;
    return columnBlock(batches[0]!.length, isRecord ? names : undefined, columns as Batch[]);
  };
}
