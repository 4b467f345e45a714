import { writeFileSync } from "node:fs";
import * as Data from "effect/Data";
import * as Effect from "effect/Effect";
import { CurrentGang, program, withGang } from "paragang/effect";

export class TooBig extends Data.TaggedError("TooBig") {}

export const total = program((n) =>
  n > 100 ? Effect.fail(new TooBig({ n })) : withGang((gang) => gang.allReduce(n, (some, other) => some + other)),
);

/** Marks its start and its interruption with files. */
export const linger = program((folder) =>
  Effect.gen(function* () {
    const { rank } = yield* CurrentGang;
    const mark = (event) => Effect.sync(() => writeFileSync(`${folder}/${event}-${rank}`, ""));
    yield* Effect.onInterrupt(Effect.andThen(mark("started"), Effect.sleep("1 minute")), () => mark("interrupted"));
  }),
);

export { Counter } from "../../actor/programs/cast";
