import type { SchemaElement } from "hyparquet";

const MAX_DEPTH = 100;

/** A node of a file's schema. */
export interface Field {
  readonly element: SchemaElement;
  readonly path: readonly string[];
  readonly children: readonly Field[];
  /** The definition level at which it is present, and the repetition level at which it repeats. */
  readonly definition: number;
  readonly repetition: number;
  /** The place of its first leaf among a row group's column chunks. */
  readonly chunk: number;
}

/** The top-level columns of a schema, which lists its nodes depth first. */
export function fieldsOf(schema: readonly SchemaElement[]): Field[] {
  let next = 1;
  let chunks = 0;
  function childrenOf(parent: Pick<Field, "element" | "path" | "definition" | "repetition">): Field[] {
    if (parent.path.length > MAX_DEPTH) throw new Error(`the schema is nested more than ${MAX_DEPTH} deep`);
    const children: Field[] = [];
    while (children.length < (parent.element.num_children ?? 0)) {
      const element = schema[next++];
      if (element?.name === undefined) throw new Error("the schema is cut short");
      const field = {
        element,
        path: [...parent.path, element.name],
        definition: parent.definition + (element.repetition_type === "REQUIRED" ? 0 : 1),
        repetition: parent.repetition + (element.repetition_type === "REPEATED" ? 1 : 0),
        chunk: element.num_children ? chunks : chunks++,
      };
      children.push({ ...field, children: childrenOf(field) });
    }
    return children;
  }
  return childrenOf({ element: schema[0]!, path: [], definition: 0, repetition: 0 });
}

export function leavesOf(field: Field): Field[] {
  return field.children.length === 0 ? [field] : field.children.flatMap(leavesOf);
}

/** Whether a column holds one plain value a row. */
export const isFlat = (field: Field) => field.children.length === 0 && field.repetition === 0;

/** What a field is marked as: its logical type, or the older converted one. */
export function annotationOf({ element }: Field): string | undefined {
  return element.logical_type?.type ?? element.converted_type;
}
