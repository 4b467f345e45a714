import { type Batch, isBlock, itemsOf, select } from "../columns";
import { annotationOf, type Field, isFlat, leavesOf } from "./fields";
import { presentRows } from "./shapes";

/** A leaf's entries in one row group: their levels, and the values that are present. */
export interface Shreds {
  readonly leaf: Field;
  readonly definitions: Int32Array;
  readonly repetitions: Int32Array | undefined;
  readonly values: Batch;
}

/** Takes a column apart into its leaves. A flat one that is packed stays packed. */
export function shred(column: Field, batch: Batch): Shreds[] {
  if (isFlat(column) && isBlock(batch) && batch.kind !== "encoded") {
    const definitions = new Int32Array(batch.length);
    if (batch.kind !== "nullable")
      return [{ leaf: column, definitions: definitions.fill(1), repetitions: undefined, values: batch }];
    const rows = presentRows(batch.missing);
    for (let at = 0; at < rows.length; at++) definitions[rows[at]!] = 1;
    return [{ leaf: column, definitions, repetitions: undefined, values: select(batch.inner, rows) }];
  }
  const leaves = leavesOf(column).map((leaf) => ({
    leaf,
    definitions: [] as number[],
    repetitions: [] as number[],
    values: [] as unknown[],
  }));

  function end(field: Field, definition: number, repetition: number): void {
    if (field.children.length > 0) for (const child of field.children) end(child, definition, repetition);
    else {
      leaves[field.chunk - column.chunk]!.definitions.push(definition);
      leaves[field.chunk - column.chunk]!.repetitions.push(repetition);
    }
  }

  /** `field` is optional unless it is a map's key, which is never null. */
  function visit(field: Field, value: unknown, repetition: number): void {
    const [inner] = field.children;
    if (value === null || value === undefined) end(field, field.definition - 1, repetition);
    else if (inner === undefined) {
      end(field, field.definition, repetition);
      leaves[field.chunk - column.chunk]!.values.push(value);
    } else if (annotationOf(field) === undefined) {
      for (const child of field.children) visit(child, fieldOf(value, child.element.name), repetition);
    } else {
      let count = 0;
      for (const item of value as Iterable<unknown>) {
        const level = count++ === 0 ? repetition : inner.repetition;
        if (value instanceof Map) for (const at of [0, 1]) visit(inner.children[at]!, (item as unknown[])[at], level);
        else visit(inner.children[0]!, item, level);
      }
      if (count === 0) end(field, field.definition, repetition);
    }
  }

  for (const value of itemsOf(batch)) visit(column, value, 0);
  return leaves.map(({ leaf, definitions, repetitions, values }) => ({
    leaf,
    definitions: new Int32Array(definitions),
    repetitions: leaf.repetition > 0 ? new Int32Array(repetitions) : undefined,
    values,
  }));
}

export function fieldOf(record: object, name: string): unknown {
  return Object.hasOwn(record, name) ? record[name as keyof object] : undefined;
}
