import { type Batch, itemsOf } from "../columns";
import { quote } from "../errors";
import type { Stored } from "./encodings";
import { annotationOf, type Field, leavesOf } from "./fields";
import { presentValues } from "./flat";
import { damaged } from "./footer";
import { type Chunk, type Page, readPages } from "./pages";

const BATCH_ROWS = 1024;

/** Steps through a leaf's entries. Each has levels that say how much of its path is present, and where that repeats. */
class LeafCursor {
  readonly #pages: Iterator<Page<Batch>>;
  readonly #greatest: number;
  #page: Page<Batch> | undefined;
  #values: ArrayLike<unknown> = [];
  #entry = 0;
  #value = 0;

  constructor(chunk: Chunk, convert: (stored: Stored) => Batch) {
    this.#pages = readPages(chunk, convert);
    this.#greatest = chunk.leaf.definition;
    this.#turnPage();
  }

  get hasEnded(): boolean {
    return this.#page === undefined;
  }

  get definition(): number {
    if (this.#page === undefined) throw new Error("it ends before its rows do");
    return this.#page.definitions?.[this.#entry] ?? this.#greatest;
  }

  get repetition(): number {
    return this.#page?.repetitions?.[this.#entry] ?? 0;
  }

  /** The current entry's value, or null. Moves to the next. */
  take(): unknown {
    const value = this.definition === this.#greatest ? this.#values[this.#value++] : null;
    if (++this.#entry === this.#page!.length) this.#turnPage();
    return value;
  }

  #turnPage(): void {
    this.#page = this.#pages.next().value;
    this.#values = this.#page === undefined ? [] : itemsOf(presentValues(this.#page));
    this.#entry = 0;
    this.#value = 0;
  }
}

/** Local. Rows `from..to` of a column of lists, maps or structs. `chunk.leaf` is the column. */
export function* readNested(
  chunk: Chunk,
  converterOf: (leaf: Field) => (stored: Stored) => Batch,
  from: number,
  to: number,
): Generator<Batch> {
  const column = chunk.leaf;
  try {
    const cursors = new Map(
      leavesOf(column).map((leaf) => [leaf, new LeafCursor({ ...chunk, leaf }, converterOf(leaf))]),
    );
    const next = readerOf(column, cursors);
    for (let row = 0; row < from; row++) next();
    for (let row = from; row < to; row += BATCH_ROWS) {
      const rows = Array.from({ length: Math.min(BATCH_ROWS, to - row) }, next);
      const isLast = row + rows.length === Number(chunk.group.num_rows);
      if (isLast && cursors.values().some((cursor) => !cursor.hasEnded))
        throw new Error("it has more values than rows");
      yield rows;
    }
  } catch (error) {
    throw damaged(chunk.file, `the Parquet column ${quote(column.element.name)}`, error);
  }
}

type Read = () => unknown;

/** A function that takes the field's next value from its leaves, given that its parent is present. */
function readerOf(field: Field, cursors: Map<Field, LeafCursor>, content = contentOf(field, cursors)): Read {
  const { definition, repetition, element } = field;
  if (element.repetition_type === "REQUIRED") return content;
  const leaves = leavesOf(field).map((leaf) => cursors.get(leaf)!);
  const first = leaves[0]!;
  const repeats = element.repetition_type === "REPEATED";
  return () => {
    if (first.definition < definition) {
      for (const leaf of leaves) leaf.take();
      return repeats ? [] : null;
    }
    if (!repeats) return content();
    const items = [content()];
    while (first.repetition === repetition) items.push(content());
    return items;
  };
}

/** As `readerOf`, given that the field itself is present. */
function contentOf(field: Field, cursors: Map<Field, LeafCursor>): Read {
  const [inner, other] = field.children;
  if (inner === undefined) {
    const cursor = cursors.get(field)!;
    return () => cursor.take();
  }
  const annotation =
    other === undefined && inner.element.repetition_type === "REPEATED" ? annotationOf(field) : undefined;
  if (annotation?.startsWith("MAP") && inner.children.length > 0) {
    const [key, value = () => null] = inner.children.map((child) => readerOf(child, cursors));
    const entries = readerOf(inner, cursors, () => [key!(), value()]);
    return () => new Map(entries() as [unknown, unknown][]);
  }
  if (annotation === "LIST") {
    // Older writers repeat the item itself, which the format tells by these signs.
    const [item] = inner.children;
    const isOld = ["array", `${field.element.name}_tuple`].includes(inner.element.name);
    const wraps = inner.children.length === 1 && !isOld && item!.element.repetition_type !== "REPEATED";
    return wraps ? readerOf(inner, cursors, readerOf(item!, cursors)) : readerOf(inner, cursors);
  }
  const readers = field.children.map((child) => [child.element.name, readerOf(child, cursors)] as const);
  return () => Object.fromEntries(readers.map(([name, read]) => [name, read()]));
}
