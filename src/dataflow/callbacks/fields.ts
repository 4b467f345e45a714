import type { AnyNode } from "acorn";
import { childrenOf } from "../../kernels/compile/syntax";
import { type Callback, fieldName, syntaxOf } from "./syntax";

/** The fields of records that something reads. Undefined stands for all of them. */
export type Fields = ReadonlySet<string> | undefined;

export const NO_FIELDS: Fields = new Set();

export const allOf = (some: Fields, other: Fields): Fields => some && other && new Set([...some, ...other]);

/**
 * The fields that a callback can read of its argument at `position`. Its text must prove that it reads no others:
 * the argument is taken apart by name, or appears only as `row.name`. Any other use might pass the whole record on.
 */
export function fieldsRead(callback: Callback, position = 0): Fields {
  const syntax = syntaxOf(callback);
  if (syntax === undefined) return undefined;
  const { params, body } = syntax;
  if (params.slice(0, position).some(({ type }) => type === "RestElement")) return undefined;
  const parameter = params[position];
  const names: (string | undefined)[] = [];
  if (parameter?.type === "ObjectPattern") {
    for (const each of parameter.properties) {
      names.push(each.type === "Property" ? fieldName(each.key, each.computed) : undefined);
    }
  } else if (parameter !== undefined && parameter.type !== "Identifier") return undefined;

  const own = parameter?.type === "Identifier" ? parameter.name : undefined;
  const pending: AnyNode[] = [body, ...params.filter((each) => each.type !== "Identifier")];
  for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
    if (node.type === "Identifier" && [own, "arguments", "eval"].includes(node.name)) return undefined;
    if (own !== undefined && changedVariable(node) === own) return undefined;
    if (node.type === "MemberExpression" && node.object.type === "Identifier" && node.object.name === own) {
      names.push(fieldName(node.property, node.computed));
    } else for (const child of partsOf(node)) pending.push(child);
  }
  // A method such as `hasOwnProperty` sees the whole record.
  return names.every((name) => name !== undefined && !(name in {})) ? new Set(names as string[]) : undefined;
}

/**
 * The variable whose field a node assigns or deletes. A callback that changes its row needs the real row, not a partial
 * copy.
 */
function changedVariable(node: AnyNode): string | undefined {
  const isDeletion = node.type === "UnaryExpression" && node.operator === "delete";
  let target = node.type === "UpdateExpression" || isDeletion ? node.argument : undefined;
  if (node.type === "AssignmentExpression" && node.left.type === "MemberExpression") target = node.left;
  while (target?.type === "MemberExpression" && target.object.type !== "Super") target = target.object;
  return target?.type === "Identifier" ? target.name : undefined;
}

/** The children of a node, but for names of fields, which are no variables. */
function partsOf(node: AnyNode): AnyNode[] {
  if (node.type === "MemberExpression" && !node.computed) return [node.object];
  if (node.type === "Property" && !node.computed) return [node.value];
  return childrenOf(node);
}
