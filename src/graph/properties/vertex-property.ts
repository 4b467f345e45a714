import { checkInteger, checkOptions } from "../../../actors/base/checks";
import { DisposedError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import type { Handle } from "../../../actors/gang/handle";
import { release, releaseWhenCollected } from "../../../actors/gang/internals";
import type { Team } from "../../../actors/team/team";
import { copyValue } from "../../../actors/wire/copy";
import { type Address, getAt, inTurn, setAt } from "../../containers/core/access";
import { collective } from "../../containers/core/collective";
import { unplaced } from "../../containers/core/create";
import { type Owed, Part } from "../../containers/core/part";
import { OwnedStore } from "../../containers/core/store";
import { Dataset } from "../../dataflow/dataset";
import { fromStore } from "../../dataflow/sources/containers";
import { batchesOf } from "../../dataflow/sources/memory";
import type { Path } from "../../formats/list-files";
import type { Elements } from "../../kernels/elements";
import type { Column } from "../storage/columns";
import type { VertexId } from "../storage/directory";
import { locate, VertexServer, type VertexSet } from "../storage/vertex-set";
import { inIdOrder, type Run } from "./id-order";
import { checkStorable } from "./local-values";
import { writeValues } from "./write-values";

/** Passes requests on to a container's part, which keeps them in order. Only a vertex's owner knows its local number. */
export class VertexValues extends VertexServer {
  part = new Part<unknown>([], false);

  get values(): Column<unknown> {
    return this.part.host as Column<unknown>;
  }

  set values(values: Column<unknown>) {
    this.part.host = values as Elements<unknown>;
  }

  get(stamp: number, index: number): unknown {
    return this.part.get(stamp, this.vertices.placement.local(index));
  }

  set(stamp: number, index: number, value: unknown): Owed | Promise<Owed> {
    return this.part.set(stamp, this.vertices.placement.local(index), value);
  }
}

type AnyProperty = VertexProperty<VertexId, unknown>;

/** For the layers above. Gives the same object for all properties of one graph. */
export let verticesOf: (property: AnyProperty) => VertexSet;

/** For the layers above. Collective. `use` gets this location's run of the values. */
export let withRun: <Result>(
  property: AnyProperty,
  call: string,
  use: (team: Team, run: Run) => Promise<Result>,
) => Promise<Result>;

/** A value for each vertex, kept on the vertex's owner. Algorithms return one. It outlives its graph. */
export class VertexProperty<Id extends VertexId, Value, Local extends Column<Value> = Column<Value>>
  implements Disposable
{
  readonly #gang: Gang;
  readonly #store: OwnedStore<unknown>;
  #handle: Handle<VertexValues> | undefined;

  static {
    verticesOf = (property) => property.#live("its vertices").local.vertices;
    withRun = (property, call, use) => property.#withRun(call, use);
  }

  /** @internal */
  constructor(gang: Gang, values: VertexValues) {
    this.#gang = gang;
    this.#store = new OwnedStore(gang, unplaced(gang), values.part.host);
    values.part = this.#store.part;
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
    return (await this.#request("get", id, (address, stamp) => getAt(this.#store, address, stamp))) as Value;
  }

  /** One-sided. Resolves once the owner has stored a copy. */
  async set(id: Id, value: Value): Promise<void> {
    const copy = checkStorable(this.#live("set").local.values, copyValue(value));
    await this.#request("set", id, (address, stamp) => setAt(this.#store, address, stamp, copy));
  }

  /** Collective. All values on every location, in the order of the ids. */
  allGather(): Promise<Map<Id, Value>> {
    return this.#withRun("allGather", async (team, run) => toMap(await team.gang.allGather(run)));
  }

  /** Collective. As `allGather`, but undefined off the root. */
  async gather(options: { root?: number } = {}): Promise<Map<Id, Value> | undefined> {
    let root = 0;
    const check = () => {
      checkOptions("gather", options, ["root"]);
      root = checkInteger("gather: root", options.root ?? 0, 0, this.#gang.size - 1);
      return `root ${root}`;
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
    const take = () => Array.from(localIds, (id, vertex): [Id, Value] => [id, local[vertex]!]);
    return new Dataset(this.#gang, fromStore("toDataset", this.#store, take, batchesOf<[Id, Value]>));
  }

  /** Local, and does not wait. The memory is freed once every location has called it, or dropped the property. */
  dispose(): void {
    if (this.#handle !== undefined) release(this.#handle);
    this.#handle = undefined;
    this.#store.dispose();
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  #live(call: string): Handle<VertexValues> {
    if (this.#handle === undefined) throw new DisposedError(`${call}: the vertex property has been disposed`);
    return this.#handle;
  }

  /** Requests keep the order in which they were called, even where finding the vertex takes a message first. */
  #request(call: string, id: Id, send: (address: Address, stamp: number) => unknown): unknown {
    const handle = this.#live(call);
    return inTurn(this.#store, (stamp) => {
      const sent = locate(call, handle, id).then(({ index, owner }) => {
        const server = {
          get: () => handle.at(owner).get(stamp, index),
          set: (_stamp: number, _offset: number, value: unknown) => handle.at(owner).set(stamp, index, value),
        };
        const offset = owner === this.#gang.rank ? handle.local.vertices.placement.local(index) : index;
        return send({ owner, offset, server }, stamp);
      });
      return this.#store.part.order.track(sent, (answer) => answer);
    });
  }

  #withRun<Result>(call: string, use: (team: Team, run: Run) => Promise<Result>, check?: () => string) {
    let served: VertexValues;
    const uses = {
      reads: [this.#store],
      check: () => {
        served = this.#live(call).local;
        return check?.();
      },
    };
    return collective(`${call} of a vertex property`, uses, async (_gang, team) =>
      use(team, await inIdOrder(team, served.vertices, served.values)),
    );
  }
}

function toMap<Id, Value>(runs: readonly Run[]): Map<Id, Value> {
  const map = new Map<Id, Value>();
  for (const { ids, values } of runs) {
    for (let i = 0; i < ids.length; i++) map.set(ids[i] as Id, values[i] as Value);
  }
  return map;
}
