// Never run: types.slow.test.ts compiles it.
import * as Data from "effect/Data";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type { ActorGroup, ActorRef, Gang, Pool, RemoteStream } from "paragang";
import { ask, type CallError, type EffectPool, program } from "paragang/effect";

type Same<Some, Other> = (<T>() => T extends Some ? 1 : 2) extends <T>() => T extends Other ? 1 : 2 ? true : false;
declare function is<Wanted>(): <Got>(value: Got, ...same: Same<Got, Wanted> extends true ? [] : [never]) => void;

class Odd extends Data.TaggedError("Odd")<{ n: number }> {}

interface Work {
  half(n: number): Effect.Effect<number, Odd>;
  later(n: number): Promise<Effect.Effect<string, Odd>>;
  lines(): Generator<string, void>;
  ticks(): AsyncGenerator<number>;
  halves(): Stream.Stream<number, Odd>;
  plain(n: number): number[];
  maybe(): Date | undefined;
  error(): Odd;
  nothing(): void;
  opaque(): unknown;
}
const total = program((n: number) => (n > 0 ? Effect.succeed(n) : Effect.fail("low" as const)));
type Module = Work & { total: typeof total; direct(gang: Gang): Effect.Effect<boolean, Odd> };

declare const pool: Pool<Module>;
declare const effects: EffectPool<Module>;
declare const actor: ActorRef<Work>;
declare const group: ActorGroup<Work>;

is<number>()(await actor.ask.half(1));
is<string>()(await pool.call("later", 1));
is<RemoteStream<string>>()(await actor.ask.lines());
is<RemoteStream<number>[]>()(await group.ask.ticks());
is<RemoteStream<number>>()(await pool.call("halves"));
is<number[][]>()(await pool.map("plain", [1]));
is<number[]>()(await group.scatter([1]).half());
is<Date | undefined>()(await actor.ask.maybe());
is<Odd>()(await actor.ask.error());
is<unknown>()(await actor.ask.opaque());
is<boolean>()(await pool.run("direct"));

is<Effect.Effect<number, Odd | CallError>>()(ask(actor).half(1));
is<Effect.Effect<void, CallError>>()(ask(actor).nothing());
is<Effect.Effect<string[], Odd | CallError>>()(ask(group).later(1));
is<Effect.Effect<Stream.Stream<number, Odd | CallError>, CallError>>()(ask(actor).halves());
is<Effect.Effect<Stream.Stream<string, CallError>, CallError>>()(effects.call("lines"));
is<Effect.Effect<number[], Odd | CallError>>()(effects.map("half", [1]));
is<Stream.Stream<number, Odd | "dry" | CallError>>()(effects.stream("half", Stream.fail("dry" as const)));
is<Effect.Effect<number, "low" | CallError>>()(effects.run("total", 1));
is<Effect.Effect<boolean, Odd | CallError>>()(effects.run("direct"));
Effect.catchTag(effects.run("direct"), "SingularMatrixError", ({ message }) => Effect.succeed(message));
// @ts-expect-error: a plain function has no such failure
Effect.catchTag(effects.call("plain", 1), "Odd", () => Effect.void);

/** In generic code a reply is still what the method returns. */
export async function unbox<Item>(box: ActorRef<{ get(): Item }>): Promise<Item> {
  const item: Item = await box.ask.get();
  return item;
}
export function unboxEffect<Item>(box: ActorRef<{ get(): Item }>): Effect.Effect<Item, CallError> {
  return ask(box).get();
}
