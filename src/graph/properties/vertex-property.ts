import { checkInteger, checkOptions } from "../../../actors/base/checks";
import { CollectiveMismatchError, DisposedError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import type { Handle } from "../../../actors/gang/handle";
import { definedKey, release, releaseWhenCollected } from "../../../actors/gang/internals";
import { type Team, together } from "../../../actors/team/team";
import { copyValue } from "../../../actors/wire/copy";
import { Dataset } from "../../dataflow/dataset";
import type { Path } from "../../formats/list-files";
import type { Column } from "../storage/columns";
import type { VertexId } from "../storage/directory";
import { locate, VertexServer } from "../storage/vertex-set";
import { inIdOrder, type Run } from "./id-order";
import { checkStorable } from "./local-values";
import { writeValues } from "./write-values";

export class VertexValues extends VertexServer {
  values!: Column<unknown>;

  get(index: number): unknown {
    return this.values[this.vertices.placement.local(index)];
  }

  set(index: number, value: unknown): void {
    this.values[this.vertices.placement.local(index)] = checkStorable(this.values, value);
  }
}

/** A value for each vertex, kept on the vertex's owner. Algorithms return one. It outlives its graph. */
export class VertexProperty<Id extends VertexId, Value, Local extends Column<Value> = Column<Value>>
  implements Disposable
{
  readonly #gang: Gang;
  #handle: Handle<VertexValues> | undefined;

  /** @internal */
  constructor(gang: Gang, values: VertexValues) {
    this.#gang = gang;
    this.#handle = gang.register(values);
    releaseWhenCollected(this, this.#handle);
  }

  /** This location's values, by local number, to read and write. */
  get local(): Local {
    return this.#live("local").local.values as Local;
  }

  /** The ids that go with `local`. */
  get localIds(): ArrayLike<Id> & Iterable<Id> {
    return this.#live("localIds").local.vertices.ids as Column<VertexId> as Column<Id>;
  }

  /** One-sided: any location may ask, and gets a copy. Rejects for an unknown vertex. */
  async get(id: Id): Promise<Value> {
    const handle = this.#live("get");
    const { index, owner } = await locate("get", handle, id);
    return handle.at(owner).get(index) as Promise<Value>;
  }

  /** One-sided. Resolves once the owner has stored a copy. */
  async set(id: Id, value: Value): Promise<void> {
    const handle = this.#live("set");
    const copy = copyValue(value);
    const { index, owner } = await locate("set", handle, id);
    return handle.at(owner).set(index, copy);
  }

  /** Collective. All values on every location, in the order of the ids. */
  allGather(): Promise<Map<Id, Value>> {
    return this.#withRun("allGather", async (team, run) => toMap(await team.gang.allGather(run)));
  }

  /** Collective. As `allGather`, but undefined off the root. */
  async gather(options: { root?: number } = {}): Promise<Map<Id, Value> | undefined> {
    let root = 0;
    const check = (team: Team) => {
      checkOptions("gather", options, ["root"]);
      root = checkInteger("gather: root", options.root ?? 0, 0, team.size - 1);
      team.alike(root, "root");
    };
    const runs = await this.#withRun("gather", (team, run) => team.gang.gather(run, { root }), check);
    return runs && toMap(runs);
  }

  /**
   * Collective. Writes one file in the order of the ids, whole or not at all: CSV with a header if its name ends in
   * `.csv` or `.tsv`, and otherwise lines of `id value`. A further `.gz` packs it.
   */
  write(path: Path): Promise<void> {
    return this.#withRun("write", (team, run) => writeValues(team.gang, path, run));
  }

  /** Every location must call it. The `[id, value]` pairs as they are now, each on its vertex's owner. */
  toDataset(): Dataset<[Id, Value]> {
    const { localIds, local } = this;
    const pairs = Array.from(localIds, (id, vertex): [Id, Value] => [id, local[vertex]!]);
    return Dataset.fromLocal(this.#gang, pairs);
  }

  /** Local, and does not wait. The memory is freed once every location has called it, or dropped the property. */
  dispose(): void {
    if (this.#handle !== undefined) release(this.#handle);
    this.#handle = undefined;
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  #live(call: string): Handle<VertexValues> {
    if (this.#handle === undefined) throw new DisposedError(`${call}: the vertex property has been disposed`);
    return this.#handle;
  }

  #withRun<Result>(call: string, use: (team: Team, run: Run) => Promise<Result>, check?: (team: Team) => void) {
    return together(this.#gang, `${call} of a vertex property`, async (team) => {
      const handle = this.#live(call);
      const { vertices, values } = handle.local;
      check?.(team);
      team.alike(definedKey(handle), (some, other) => {
        return new CollectiveMismatchError(
          `ranks ${some.rank} and ${other.rank} call ${call}, but on different properties`,
        );
      });
      // Values that others set before they made this call must be in.
      await team.meet();
      return use(team, await inIdOrder(team, vertices, values));
    });
  }
}

function toMap<Id, Value>(runs: readonly Run[]): Map<Id, Value> {
  const map = new Map<Id, Value>();
  for (const { ids, values } of runs) {
    for (let i = 0; i < ids.length; i++) map.set(ids[i] as Id, values[i] as Value);
  }
  return map;
}
