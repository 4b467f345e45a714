import { DisposedError } from "../../../actors/base/errors";
import { childrenOf } from "../../../actors/base/tree";
import type { Gang } from "../../../actors/gang/gang";
import type { Handle } from "../../../actors/gang/handle";
import { release, releaseWhenCollected } from "../../../actors/gang/internals";
import { copyInto, type Elements, type ElementType, Sink, toPlain, typeOf } from "../../kernels/elements";
import type { Pair } from "../../partition/grid";
import type { Layout } from "./layout";
import { type DeviceCopy, Part } from "./part";

/** A location's elements in some layout, with no identity across locations. */
export interface Block<T> {
  readonly layout: Layout;
  readonly values: Elements<T>;
}

/** What skeletons work on: a container's own elements, or a view of another's. */
export interface Store<T> {
  readonly gang: Gang;
  readonly layout: Layout;
  /** The store that owns the memory. */
  readonly root: OwnedStore<T>;
  /** The local elements, dense and row-major. They may be the root's memory or a copy. */
  read(): Elements<T>;
  /** Replaces the local elements. `values` may be the array that `read` returned. */
  write(values: Elements<T>): void;
  /** The root's index of an element. */
  locate(row: number, col: number): Pair;
  dispose(): void;
}

/** Holds a container's elements. Making one registers it, so all locations make theirs in the same order. */
export class OwnedStore<T> implements Store<T> {
  readonly gang: Gang;
  layout: Layout;
  readonly part: Part<T>;
  /** Not registered in a gang of one, so that its temporaries are garbage collected like any array. */
  readonly handle: Handle<Part<unknown>> | undefined;
  /** How many silent skeletons have changed the elements. Locations that differ in it are out of step. */
  localWrites = 0;
  /** A digest of the data, as given to `from` or `assign`, that the elements were made of. All locations' must agree. */
  digest = 0;
  /** The values of this location's sets that it has yet to overwrite (see `Owed`), by owner and offset. */
  readonly owed = new Map<string, [T]>();
  /** It is the result of a call that has not succeeded yet, and is disposed if that fails. */
  isPending = false;
  #disposed = false;

  /** Takes over `values`. With `untyped`, they move to a plain array when one is no number. */
  constructor(gang: Gang, layout: Layout, values: Elements<T>, untyped = false) {
    this.gang = gang;
    this.layout = layout;
    this.part = new Part(values, untyped);
    if (gang.size === 1) return;
    this.handle = gang.register<Part<unknown>>(this.part);
    releaseWhenCollected(this, this.handle);
    this.#linkReplicas();
  }

  /** A result that is registered before its operation first awaits, and gets its elements from `adopt`. */
  static pending<T>(gang: Gang, layout: Layout, untyped = false): OwnedStore<T> {
    return Object.assign(new OwnedStore<T>(gang, layout, [], untyped), { isPending: true });
  }

  get root(): OwnedStore<T> {
    return this;
  }

  get type(): ElementType {
    return typeOf(this.host);
  }

  /** The host's array as it stands, without asking the device. */
  get host(): Elements<T> {
    return this.live().host;
  }

  get device(): DeviceCopy<T> | undefined {
    return this.part.device;
  }

  set device(device: DeviceCopy<T> | undefined) {
    this.live().device = device;
  }

  adopt(values: Elements<T>, layout = this.layout): void {
    this.part.host = values;
    this.layout = layout;
    this.#linkReplicas();
  }

  read(): Elements<T> {
    return this.live().read();
  }

  /** The local elements, for writing. */
  edit(): Elements<T> {
    return this.live().edit();
  }

  /** The local elements, made ready to take any of `incoming`. */
  editFor(incoming: Elements<unknown>): Elements<T> {
    const values = this.edit();
    if (Array.isArray(incoming) && !Array.isArray(values) && this.part.untyped) this.part.host = toPlain(values);
    return this.part.host;
  }

  write(values: Elements<T>): void {
    const own = this.editFor(values);
    if (own !== values) copyInto(own, values);
  }

  /** A sink over `values` that accepts what this store does. */
  sinkOver(call: string, values: Elements<T>): Sink<T> {
    return new Sink(call, values, this.part.untyped);
  }

  locate(row: number, col: number): Pair {
    return [row, col];
  }

  /** Lets calls in flight finish first, as `using a = ...; return a.fold(op)` needs. */
  dispose(): void {
    this.part.order.whenIdle(() => {
      if (this.#disposed) return;
      this.#disposed = true;
      if (this.handle === undefined) this.part[Symbol.dispose]();
      else release(this.handle);
    });
  }

  live(): Part<T> {
    if (this.#disposed) throw new DisposedError(`this container (${this.layout.shape}) was used after dispose()`);
    return this.part;
  }

  #linkReplicas(): void {
    const below = this.layout.replicated ? childrenOf(this.gang.rank, this.gang.size) : [];
    this.part.forward = below.length > 0 ? forwarder(this.handle!, below) : undefined;
  }
}

/** Made outside the class, since the part must not keep its store alive. */
function forwarder(handle: Handle<Part<unknown>>, ranks: number[]): Part<unknown>["forward"] {
  return async (stamp, offset, value) =>
    (await Promise.all(ranks.map((rank) => handle.at(rank).set(stamp, offset, value)))).includes(true);
}

export function blockOf<T>(store: Store<T>): Block<T> {
  return { layout: store.layout, values: store.read() };
}
