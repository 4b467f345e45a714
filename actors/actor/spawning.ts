import { resolve } from "node:path";
import { checkChoice, checkFlag, checkInteger, checkOptions, show } from "../base/checks";
import { ArgumentError } from "../base/errors";
import { checkDuration } from "../base/limits";
import { decodeValue } from "../wire/decode";
import { encodeValue } from "../wire/encode";
import { Reader, type Surroundings } from "../wire/reader";
import { Writer } from "../wire/writer";
import type { Address } from "./exchange";
import { actorGroup } from "./group";
import type { GroupName } from "./group-gangs";
import type { RefMaker } from "./ref";
import type { ActorGroup, ActorOptions, ActorRef, GroupOptions, RestartPolicy, SpawnOptions } from "./types";

/** All that it takes to start an actor, or to start it again. */
export interface Recipe {
  readonly type: string;
  /** Encoded, since the host, which keeps them, may not know their classes. Undefined if there are none. */
  readonly args: Uint8Array | undefined;
  readonly reentrant: boolean;
  readonly mailbox: number;
  readonly spinLimit: number | undefined;
  readonly supervision: "stop" | "escalate" | Required<RestartPolicy>;
  readonly group: GroupName | undefined;
  /** Where its state is kept. */
  readonly durable?: { readonly folder: string; readonly name: string };
}

export interface Placement {
  readonly location: number | undefined;
  readonly name?: string | undefined;
  readonly reuse?: boolean;
  readonly parent: number | undefined;
}

const LONGEST_DURABLE_NAME = 4096;
const ACTOR_OPTIONS = ["args", "reentrant", "mailbox", "supervision", "spinLimit"];

function policyOf(supervision: ActorOptions["supervision"] = "escalate"): Recipe["supervision"] {
  if (typeof supervision !== "object") {
    const choice = checkChoice("supervision", supervision, ["stop", "restart", "escalate"]);
    return choice === "restart" ? policyOf({}) : choice;
  }
  checkOptions("supervision", supervision, ["limit", "window", "backoff", "maxBackoff"]);
  return {
    limit: checkInteger("supervision: limit", supervision.limit ?? 5, 0),
    window: checkDuration("supervision: window", supervision.window ?? 60_000),
    backoff: checkDuration("supervision: backoff", supervision.backoff ?? 10),
    maxBackoff: checkDuration("supervision: maxBackoff", supervision.maxBackoff ?? 5000),
  };
}

function encodeArguments(args: unknown[]): Uint8Array {
  const writer = new Writer(64);
  writer.references = "named";
  encodeValue(writer, args, "args");
  return new Uint8Array(writer.view());
}

export function argumentsOf({ args }: Recipe, surroundings: Surroundings): unknown[] {
  return args === undefined ? [] : (decodeValue(new Reader(args, surroundings)) as unknown[]);
}

function recipeOf(type: string, options: ActorOptions & { args?: unknown[] }, group?: Recipe["group"]): Recipe {
  const { args = [], reentrant = false, mailbox, spinLimit } = options;
  if (!Array.isArray(args)) throw new ArgumentError(`args must be an array of arguments; got ${show(args)}`);
  return {
    type,
    args: args.length === 0 ? undefined : encodeArguments(args),
    reentrant: checkChoice("reentrant", reentrant, [true, false]),
    mailbox: mailbox === undefined ? Number.POSITIVE_INFINITY : checkInteger("mailbox", mailbox, 0),
    spinLimit: spinLimit === undefined ? undefined : checkDuration("spinLimit", spinLimit),
    supervision: policyOf(options.supervision),
    group,
  };
}

function durableRecipeOf(type: string, options: SpawnOptions): Recipe {
  const { durable, name, supervision = "restart" } = options;
  if (typeof durable !== "string" || durable === "") {
    throw new ArgumentError(`spawn: durable must be the path of a folder; got ${show(durable)}`);
  }
  if (name === undefined)
    throw new ArgumentError("spawn: a durable actor's state is kept under its name, so give a name");
  if (!name.isWellFormed() || name.length > LONGEST_DURABLE_NAME) {
    const rule = `well-formed Unicode of at most ${LONGEST_DURABLE_NAME} characters`;
    throw new ArgumentError(`spawn: a durable actor's name must be ${rule}; got ${show(name)}`);
  }
  return { ...recipeOf(type, { ...options, supervision }), durable: { folder: resolve(durable), name } };
}

/** Checks a request to start or find an actor, and passes it to the host, which knows them all. */
export class Spawner {
  readonly #refs: RefMaker;
  readonly #parent: number | undefined;
  readonly #restarting: (() => Promise<void> | undefined) | undefined;

  /** At the host, `restarting` gives a restart that is under way, and would kill what is spawned now. */
  constructor(refs: RefMaker, parent?: number, restarting?: () => Promise<void> | undefined) {
    this.#restarting = restarting;
    this.#refs = refs;
    this.#parent = parent;
  }

  async spawn<Actor>(type: string, options: SpawnOptions & { args?: unknown[] } = {}): Promise<ActorRef<Actor>> {
    checkOptions("spawn", options, [...ACTOR_OPTIONS, "location", "name", "reuse", "durable"]);
    const { location, name } = options;
    if (location !== undefined) this.#checkLocation(location);
    if (name !== undefined) checkName("spawn", name);
    const reuse = checkFlag("spawn: reuse", options.reuse);
    if (reuse && name === undefined) throw new ArgumentError("spawn: reuse finds an actor by its name, so give a name");
    const recipe = options.durable === undefined ? recipeOf(type, options) : durableRecipeOf(type, options);
    return this.#request(recipe, { location, name, reuse, parent: this.#parent });
  }

  /** If one member fails to start, the others are stopped. */
  async spawnGroup<Actor>(type: string, options: GroupOptions & { args?: unknown[] } = {}): Promise<ActorGroup<Actor>> {
    checkOptions("spawnGroup", options, [...ACTOR_OPTIONS, "locations"]);
    const { locations = this.#refs.exchange.location.transport.hosts.map((_, id) => id) } = options;
    if (!Array.isArray(locations) || locations.length === 0 || new Set(locations).size < locations.length) {
      throw new ArgumentError(`spawnGroup: locations must be an array of different locations; got ${show(locations)}`);
    }
    for (const location of locations) this.#checkLocation(location);
    const recipe = recipeOf(type, options, { name: crypto.randomUUID(), locations });
    const starts = await Promise.allSettled(
      locations.map((location) => this.#request<Actor>(recipe, { location, parent: this.#parent })),
    );
    const started = starts.flatMap((start) => (start.status === "fulfilled" ? [start.value] : []));
    const failed = starts.find((start) => start.status === "rejected");
    if (failed === undefined) return actorGroup(started);
    await Promise.allSettled(started.map((actor) => actor.stop()));
    throw failed.reason;
  }

  async lookup<Actor>(name: string): Promise<ActorRef<Actor> | undefined> {
    const { exchange } = this.#refs;
    const address = await exchange.ask<Address | undefined>(exchange.system(), "lookup", [checkName("lookup", name)]);
    return address && this.#refs.ref(address);
  }

  async #request<Actor>(recipe: Recipe, placement: Placement): Promise<ActorRef<Actor>> {
    const { exchange } = this.#refs;
    const restart = this.#restarting?.();
    if (restart !== undefined) await restart;
    return this.#refs.ref(await exchange.ask<Address>(exchange.system(), "spawn", [recipe, placement]));
  }

  #checkLocation(location: number): void {
    checkInteger("an actor's location", location, 0, this.#refs.exchange.location.transport.locations - 1);
  }
}

function checkName(call: string, name: unknown): string {
  if (typeof name === "string" && name !== "") return name;
  throw new ArgumentError(`${call}: an actor's name must be a string that is not empty; got ${show(name)}`);
}
