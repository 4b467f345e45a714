import { appendFileSync } from "node:fs";
import * as Context from "effect/Context";
import * as Data from "effect/Data";
import * as Effect from "effect/Effect";
import * as Layer from "effect/Layer";
import * as Queue from "effect/Queue";
import * as References from "effect/References";
import * as Stream from "effect/Stream";
import { Dataset } from "paragang/dataflow";
import { ask, CurrentGang, locationLayer, program, withGang } from "paragang/effect";

class Odd extends Data.TaggedError("Odd") {}
class Unsendable extends Data.TaggedClass("Unsendable") {}
class Diary extends Context.Service()("Diary") {}

let builds = 0;

const openDiary = Effect.acquireRelease(
  Effect.delay(
    Effect.sync(() => ({ build: ++builds, lines: [] })),
    1,
  ),
  ({ farewell }) => Effect.sync(() => farewell && appendFileSync(farewell, "released\n")),
);
export const services = locationLayer(Layer.effect(Diary, openDiary));

const note = (line) => Diary.use(({ lines }) => Effect.sync(() => lines.push(line)));

export const half = (n) => (n % 2 === 0 ? Effect.succeed(n / 2) : Effect.fail(new Odd({ n })));
export const laterHalf = async (n) => Effect.delay(half(n), 1);
export const failOddly = () => Effect.fail(new Unsendable({ n: 1, callback() {} }));
export const die = () => Effect.die(new RangeError("a defect"));
export const errorAsValue = () => new Odd({ n: 3 });
export const readMissing = (gang) => Dataset.readLines(gang, "/no/such/file").allGather();
export const build = () => Diary.use(({ build }) => Effect.succeed(build));
export const sayFarewell = program((path) =>
  Diary.use((diary) => Effect.sync(() => void Object.assign(diary, { farewell: path }))),
);

export const linger = () => Effect.onInterrupt(Effect.andThen(note("began"), Effect.never), () => note("interrupted"));
export const halves = (count) => Stream.mapEffect(Stream.make(0, 2, 4, 5).pipe(Stream.take(count)), half);
export const naturals = () =>
  Stream.ensuring(
    Stream.iterate(0, (n) => n + 1),
    note("finalized"),
  );

export const setting = () =>
  Effect.gen(function* () {
    const span = yield* Effect.currentSpan;
    return {
      traceId: span.traceId,
      parent: span.parent.value?.spanId,
      level: yield* References.MinimumLogLevel,
      annotations: yield* References.CurrentLogAnnotations,
    };
  }).pipe(Effect.withSpan("afar"));
export const settingOfRun = program(setting);
export const settingStream = () => Stream.fromEffect(setting());

let attempts = 0;

/** Fails on the ranks in `failing` for the first `times` runs, while the others wait as `how` says. */
export const flaky = (gang, failing, how, times) =>
  Effect.gen(function* () {
    if (++attempts <= times) {
      if (failing.includes(gang.rank)) return yield* new Odd({ n: gang.rank });
      if (how === "sleep") yield* Effect.sleep("1 minute");
      if (how === "return") return 0;
    }
    attempts = 0;
    return yield* withGang((own) => own.allReduce(1, (some, other) => some + other));
  });

let lastGang: unknown;
export const sameGang = () =>
  CurrentGang.use((gang) =>
    Effect.sync(() => {
      const same = gang === lastGang;
      lastGang = gang;
      return same;
    }),
  );

export class Clerk {
  half = half;
  linger = linger;
  halves = halves;
  naturals = naturals;
  setting = setting;
  onStart() {
    return Effect.map(Queue.unbounded(), (news) => {
      this.news = news;
    });
  }
  subscribe() {
    return Stream.fromQueue(this.news);
  }
  publish(item) {
    return Queue.offer(this.news, item);
  }
  notes() {
    return Diary.use(({ lines }) => Effect.sync(() => lines.splice(0)));
  }
  settingOf(other) {
    return ask(other).setting();
  }
  plainSettingOf(other) {
    return other.ask.setting();
  }
  *letters() {
    yield* "abc";
  }
}
