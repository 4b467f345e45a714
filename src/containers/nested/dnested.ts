import { checkFunction, checkInteger, checkOptions, show } from "../../../actors/base/checks";
import { ArgumentError, DisposedError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import type { Handle } from "../../../actors/gang/handle";
import { definedKey, isDefined, release } from "../../../actors/gang/internals";
import { type Team, together } from "../../../actors/team/team";
import { checkGang } from "../core/create";
import { type Placed, type Placement, placeInners } from "./placement";
import { visitInTurn } from "./visit";

/** Any container: a DArray, DMatrix, DVector, DMap or DNested. */
export interface Inner {
  readonly gang: Gang;
  dispose(): void;
}

export interface NestedOptions {
  /** The ranks of each inner container's gang. They may overlap. Default: equal shares of ranks, or of containers. */
  readonly ranks?: Placement;
}

type Method<C, Name extends string> =
  C extends Record<Name, (...args: infer Args) => infer Result> ? { args: Args; result: Awaited<Result> } : never;

/** This location's inner gangs, by index. A result of `map` shares them, and the last user to go disposes them. */
interface InnerGangs {
  readonly gangs: Map<number, Gang>;
  users: number;
}

/** The inner containers that one location is a member of, and the object that other locations' requests name. */
class Members<C extends Inner> {
  readonly inners = new Map<number, C>();
  readonly shared: InnerGangs;

  constructor(shared: InnerGangs) {
    this.shared = shared;
    shared.users++;
  }

  forward(index: number, method: "get" | "set", args: unknown[]): unknown {
    return (this.inners.get(index) as unknown as Record<string, (...args: unknown[]) => unknown>)[method]!(...args);
  }

  visit(index: number, visitor: (inner: C, ...args: unknown[]) => unknown, args: unknown[]): unknown {
    return visitor(this.inners.get(index)!, ...args);
  }

  /** Runs once every location has let go, since until then any of them may ask for an element. */
  [Symbol.dispose](): void {
    for (const inner of this.inners.values()) inner.dispose();
    if (--this.shared.users === 0) for (const gang of this.shared.gangs.values()) gang.dispose();
  }
}

/**
 * A sequence of containers, each on a gang of its own within the outer one. Collective calls visit them in index order,
 * each on its members only, so containers on separate ranks work at the same time.
 */
export class DNested<C extends Inner> implements Disposable {
  readonly gang: Gang;
  #placed!: Placed;
  readonly #handle: Handle<Members<C>>;
  readonly #shared: InnerGangs;
  #disposed = false;

  private constructor(gang: Gang, shared: InnerGangs) {
    this.gang = gang;
    this.#shared = shared;
    this.#handle = gang.register(new Members<C>(shared));
  }

  /** Collective. Container `i` is `make(its gang, i)`, which all of its members call. */
  static async generate<C extends Inner>(
    gang: Gang,
    length: number,
    make: (team: Gang, index: number) => C | Promise<C>,
    options?: NestedOptions,
  ): Promise<DNested<C>> {
    const call = "DNested.generate";
    const gangs = new Map<number, Gang>();
    const result = new DNested<C>(checkGang(call, gang), { gangs, users: 0 });
    const made = together(gang, call, async (team) => {
      checkOptions(call, options, ["ranks"]);
      checkFunction(`${call}: the generator`, make);
      const placed = placeInners(gang, length, options?.ranks);
      result.#placed = placed;
      team.alike(placed.signature, "the number of containers and their ranks");
      // Gangs of the same ranks are matched in the order that they are made, so this comes before any await.
      for (const index of placed.own) gangs.set(index, gang.subgroup(placed.ranksOf(index))!);
      await team.meet();
      await result.#fill(call, make);
    });
    return result.#unlessFails(made);
  }

  get length(): number {
    return this.#placed.length;
  }

  /** Local. The containers that this location is a member of, by index. */
  get local(): ReadonlyMap<number, C> {
    return this.#live().local.inners;
  }

  /** Local. The ranks of the outer gang that hold container `index`, in the order of their inner ranks. */
  ranksOf(index: number): readonly number[] {
    return this.#placed.ranksOf(checkInteger("the index of an inner container", index, 0, this.length - 1));
  }

  /** One-sided, from any location. The inner container's `get`, as in `nested.get(2, 5)`. */
  async get(index: number, ...where: Method<C, "get">["args"]): Promise<Method<C, "get">["result"]> {
    return (await this.#memberOf(index).forward(index, "get", where)) as Method<C, "get">["result"];
  }

  /** One-sided, from any location. The inner container's `set`. */
  async set(index: number, ...whereAndValue: Method<C, "set">["args"]): Promise<void> {
    await this.#memberOf(index).forward(index, "set", whereAndValue);
  }

  /** One-sided. Runs `visitor`, from `gang.define`, on one member, so it may make only local and one-sided calls. */
  async visit<Args extends unknown[], Result>(
    index: number,
    visitor: (inner: C, ...args: Args) => Result,
    ...args: Args
  ): Promise<Awaited<Result>> {
    if (isDefined(visitor))
      return (await this.#memberOf(index).visit(index, visitor as never, args)) as Awaited<Result>;
    throw new ArgumentError(
      `visit: the function runs elsewhere, so it must come from gang.define; got ${show(visitor)}`,
    );
  }

  /** Collective. Runs `f` on the members of each container. It may make collective calls on that container. */
  async forEach(f: (inner: C, index: number) => unknown): Promise<void> {
    await this.#collective("forEach", f, (inners) =>
      visitInTurn(this.#shared.gangs, (_gang, index) => f(inners.get(index)!, index)),
    );
  }

  /** Collective. As `forEach`; the new containers that `f` returns make a new nested one, on the same gangs. */
  async map<D extends Inner>(f: (inner: C, index: number) => D | Promise<D>): Promise<DNested<D>> {
    const result = new DNested<D>(this.gang, this.#shared);
    result.#placed = this.#placed;
    return result.#unlessFails(
      this.#collective("map", f, (inners) => result.#fill("map", (_gang, index) => f(inners.get(index)!, index))),
    );
  }

  /** Collective. As `forEach`; resolves on every location to what `f` returned on each container's first member. */
  async collect<Result>(f: (inner: C, index: number) => Result): Promise<Awaited<Result>[]> {
    const found = await this.#collective("collect", f, async (inners, team) => {
      const own: [number, Awaited<Result>][] = [];
      await visitInTurn(this.#shared.gangs, async (gang, index) => {
        const result = await f(inners.get(index)!, index);
        if (gang.rank === 0) own.push([index, result]);
      });
      return team.conclude(own, (a, b) => a.concat(b));
    });
    const results = new Array<Awaited<Result>>(this.length);
    for (const [index, result] of found) results[index] = result;
    return results;
  }

  /** Frees the inner containers and their gangs once every location has called it. Does not wait, and may be called twice. */
  dispose(): void {
    if (this.#disposed) return;
    this.#disposed = true;
    release(this.#handle);
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  #collective<Result>(call: string, f: unknown, body: (inners: ReadonlyMap<number, C>, team: Team) => Promise<Result>) {
    return together(this.gang, `DNested.${call}`, async (team) => {
      checkFunction(`${call}: the callback`, f);
      const inners = this.local;
      team.alike(definedKey(this.#handle), "the DNested");
      await team.meet();
      return body(inners, team);
    });
  }

  #fill(call: string, make: (team: Gang, index: number) => C | Promise<C>): Promise<void> {
    return visitInTurn(this.#shared.gangs, async (gang, index) => {
      const inner = await make(gang, index);
      if (inner?.gang !== gang) {
        throw new ArgumentError(
          `${call}: the result for index ${index} must be a container on its inner gang; got ${show(inner)}`,
        );
      }
      this.#handle.local.inners.set(index, inner);
    });
  }

  async #unlessFails(made: Promise<void>): Promise<this> {
    try {
      await made;
      return this;
    } catch (error) {
      // A callback of `map` may have returned its source's own containers, so these are left to the collector.
      this.#handle.local.inners.clear();
      this.dispose();
      throw error;
    }
  }

  #live(): Handle<Members<C>> {
    if (this.#disposed) throw new DisposedError("this DNested was used after dispose()");
    return this.#handle;
  }

  #memberOf(index: number) {
    const ranks = this.ranksOf(index);
    return this.#live().at(ranks.includes(this.gang.rank) ? this.gang.rank : ranks[0]!);
  }
}
