import * as Effect from "effect/Effect";
import { CurrentGang, spmd, withGang } from "paragang/effect";

const main = Effect.gen(function* () {
  const { rank } = yield* CurrentGang;
  if (rank === 1 && process.argv[2] === "fail") return yield* Effect.fail({ _tag: "Refused", rank });
  return yield* withGang((gang) => gang.allGather(rank));
});
console.log(JSON.stringify(await Effect.runPromise(Effect.catchTag(spmd(main), "Refused", Effect.succeed))));
