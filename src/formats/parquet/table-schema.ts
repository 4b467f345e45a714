import type { SchemaElement } from "hyparquet";
import { show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import type { Column } from "../columns/reading/schema";
import type { TypedColumns } from "./options";
import { noShape, type Shape } from "./shapes";

const LEAVES = {
  integer: { type: "INT64" },
  number: { type: "DOUBLE" },
  bigint: { type: "INT64" },
  // hyparquet-writer gives the logical INTEGER type a field of the wrong width, which DuckDB refuses.
  unsigned: { type: "INT64", converted_type: "UINT_64" },
  boolean: { type: "BOOLEAN" },
  string: { type: "BYTE_ARRAY", converted_type: "UTF8", logical_type: { type: "STRING" } },
  date: {
    type: "INT64",
    converted_type: "TIMESTAMP_MILLIS",
    logical_type: { type: "TIMESTAMP", isAdjustedToUTC: true, unit: "MILLIS" },
  },
  bytes: { type: "BYTE_ARRAY" },
  null: { type: "INT32", logical_type: { type: "NULL" } },
} satisfies Record<string, Omit<SchemaElement, "name">>;

export type LeafKind = keyof typeof LEAVES;

export interface TableSchema {
  readonly elements: SchemaElement[];
  /** What each leaf holds, in the order of the chunks. */
  readonly kinds: LeafKind[];
}

/** The kinds that integers may be mixed with, and that then hold them too. */
const ABSORBS_INTEGERS = ["number", "bigint", "unsigned"];

/** The schema for records of `shape`, with the columns in the order of `names`. Every value may be null. */
export function schemaFor(shape: Shape, names: readonly string[], given: TypedColumns): TableSchema {
  if (shape.kinds.values().some((kind) => kind !== "record") || (shape.kinds.size > 0 && names.length === 0)) {
    throw new ArgumentError("writeParquet: every item must be a record with fields, such as { name, price }");
  }
  const schema: TableSchema = { elements: [{ name: "schema", num_children: names.length }], kinds: [] };

  function add(
    path: string[],
    own: Shape,
    stated?: Column["kind"],
    repetition_type: "OPTIONAL" | "REQUIRED" = "OPTIONAL",
  ): void {
    const head = { name: path.at(-1)!, repetition_type };
    const kind = kindOf(path, own, stated);
    if (kind === "list" || kind === "map") {
      const type = kind === "list" ? "LIST" : "MAP";
      schema.elements.push({ ...head, num_children: 1, converted_type: type, logical_type: { type } });
      schema.elements.push({
        name: kind === "list" ? "list" : "key_value",
        repetition_type: "REPEATED",
        num_children: own.inner.size,
      });
    } else if (kind === "record") schema.elements.push({ ...head, num_children: own.inner.size });
    else {
      // Other programs refuse a key that can only be null.
      const leaf = kind === "null" && repetition_type === "REQUIRED" ? "string" : kind;
      schema.elements.push({ ...head, ...LEAVES[leaf] });
      schema.kinds.push(leaf);
    }
    for (const [name, inner] of own.inner)
      add([...path, name], inner, undefined, kind === "map" && name === "key" ? "REQUIRED" : "OPTIONAL");
  }
  for (const name of names) add([name], shape.inner.get(name) ?? noShape(), given.get(name)?.kind);
  return schema;
}

function kindOf(path: string[], { kinds, hasNegative, inner }: Shape, stated: Column["kind"] | undefined) {
  const refuse = (reason: string) => new ArgumentError(`writeParquet: the field ${show(path.join("."))} ${reason}`);
  const all = new Set(stated === undefined ? kinds : [...kinds, stated]);
  if (ABSORBS_INTEGERS.some((kind) => all.has(kind as LeafKind & Column["kind"]))) all.delete("integer");
  if (all.has("unsigned") && !hasNegative) all.delete("bigint");
  if (all.has("unsigned") && hasNegative)
    throw refuse("has integers from 2^63 up and negative ones, which no Parquet integer holds");
  const [kind = "null", other] = all;
  if (other !== undefined && stated !== undefined)
    throw refuse(`is a ${stated} in the schema option, but has values of type ${kind === stated ? other : kind}`);
  if (other !== undefined)
    throw refuse(`has values of type ${[...all].sort().join(" and ")}, but a column has one type; convert them first`);
  if (kind === "record" && inner.size === 0) throw refuse("is always an empty record, which Parquet has no form for");
  return kind;
}
