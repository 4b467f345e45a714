import { checkFunction } from "../base/checks";
import { checkDuration, whenAborted } from "../base/limits";
import type { ActorTimer } from "./types";

/**
 * Starts a timer that ends with `lifetime`. `post` puts a function in the actor's mailbox. At most one tick waits
 * there, so a slow actor skips ticks instead of piling them up.
 */
export function startTimer(
  kind: "setTimeout" | "setInterval",
  handler: () => unknown,
  milliseconds: number,
  lifetime: AbortSignal,
  post: (task: () => unknown) => void,
): ActorTimer {
  checkFunction(`${kind}: the handler`, handler);
  checkDuration(`${kind}: the delay`, milliseconds);
  let cancelled = false;
  let posted = false;
  const run = () => {
    posted = false;
    if (cancelled) return undefined;
    if (kind === "setTimeout") cancel();
    return handler();
  };
  const tick = () => {
    if (posted) return;
    posted = true;
    post(run);
  };
  const timer = kind === "setTimeout" ? setTimeout(tick, milliseconds) : setInterval(tick, milliseconds);
  const cancel = () => {
    cancelled = true;
    clearTimeout(timer);
    stopListening();
  };
  const stopListening = whenAborted(lifetime, cancel);
  if (lifetime.aborted) cancel();
  return { cancel, [Symbol.dispose]: cancel };
}
