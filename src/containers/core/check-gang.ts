import { show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";

export function checkGang(call: string, gang: Gang): Gang {
  if (typeof gang?.register === "function") return gang;
  throw new ArgumentError(`${call}: the first argument must be the gang; got ${show(gang)}`);
}
