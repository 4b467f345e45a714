import { type Callback, fieldName, resultOf, syntaxOf } from "./syntax";

/** For a comparator such as `(a, b) => a.price - b.price`: its field, and 1 if it ascends or -1 if it descends. */
export function differenceOf(compare: Callback): { field: string; direction: number } | undefined {
  const syntax = syntaxOf(compare);
  const result = syntax && resultOf(syntax);
  if (result?.type !== "BinaryExpression" || result.operator !== "-") return undefined;
  const [left, right] = [result.left, result.right].map((side) => {
    if (side.type !== "MemberExpression" || side.object.type !== "Identifier") return undefined;
    const { name } = side.object;
    const position = syntax!.params.findIndex((each) => each.type === "Identifier" && each.name === name);
    return { position, field: fieldName(side.property, side.computed) };
  });
  if (left?.field === undefined || left.field !== right?.field || left.position * right.position !== 0)
    return undefined;
  return left.position + right.position === 1
    ? { field: left.field, direction: right.position - left.position }
    : undefined;
}
