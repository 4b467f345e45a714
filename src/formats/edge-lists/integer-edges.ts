import type { EdgeBuffer } from "./edge-buffer";
import type { IdTable } from "./id-table";

const BATCH_EDGES = 2048;

/** Adds edges between integer ids to a buffer in batches, as a table finds many ids far faster than one at a time. */
export class IntegerEdges {
  private readonly table: IdTable;
  private readonly edges: EdgeBuffer;
  private readonly ids = new Float64Array(2 * BATCH_EDGES);
  private readonly codes = new Int32Array(2 * BATCH_EDGES);
  /** NaN for an edge without one. */
  private readonly weights = new Float64Array(BATCH_EDGES);
  private length = 0;

  constructor(table: IdTable, edges: EdgeBuffer) {
    this.table = table;
    this.edges = edges;
  }

  add(source: number, target: number, weight = Number.NaN): void {
    const at = this.length++;
    this.ids[2 * at] = source;
    this.ids[2 * at + 1] = target;
    this.weights[at] = weight;
    if (this.length === BATCH_EDGES) this.flush();
  }

  /** Calls `read` until it gives less than a full batch. It fills the arrays from the start, and returns how many edges. */
  addFrom(read: (ids: Float64Array, weights: Float64Array) => number): void {
    do {
      this.flush();
      this.length = read(this.ids, this.weights);
    } while (this.length === BATCH_EDGES);
  }

  /** Call it before reading the table or the buffer. */
  flush(): void {
    const { codes, weights, edges, length } = this;
    this.table.codesOfIntegers(this.ids, 2 * length, codes);
    edges.addAll(codes.subarray(0, 2 * length), weights);
    this.length = 0;
  }
}
