import { DeadlockError } from "../base/errors";
import { formatRanges } from "../base/ranges";
import type { Switchboard } from "../gang/switchboard";
import type { Dependency } from "../location/location";
import type { Settings } from "../location/settings";

/** What a stuck location says of itself. */
export interface Predicament {
  readonly waits: string[];
  readonly deferred: string[];
  /** Whether letting deferred calls overtake others might free it. */
  readonly heldUp: boolean;
  readonly dependencies: Dependency[];
}

const SHOWN_WAITS = 8;

export function predicamentOf({ location }: Switchboard): Predicament {
  const { runqueue } = location;
  const kinds = [...Map.groupBy(location.describeWaits(), (wait) => wait)];
  const waits = kinds
    .slice(0, SHOWN_WAITS)
    .map(([wait, { length }]) => (length > 1 ? `${wait} (${length} times)` : wait));
  if (kinds.length > SHOWN_WAITS) waits.push(`${kinds.length - SHOWN_WAITS} more`);
  const dependencies = location.services.flatMap((service) => service.dependencies?.() ?? []);
  return {
    waits,
    deferred: runqueue.describeDeferred().slice(0, SHOWN_WAITS),
    heldUp: runqueue.hasHeldUp,
    dependencies,
  };
}

/** A location that has waited for long, though its event loop has not run dry. */
export interface Hanging extends Predicament {
  readonly keptAliveBy: string[];
}

function describe({ waits, deferred }: Predicament, idle: string): string {
  const held = deferred.map((call) => `\n    and holds ${call}`).join("");
  return (waits.length === 0 ? idle : `waiting for ${waits.join("\n    and for ")}`) + held;
}

/** `texts` are by location. Locations that say the same share a line. */
function report(headline: string, texts: readonly string[], debug: boolean): string {
  const lines = [...Map.groupBy(texts.keys(), (id) => texts[id]!)].map(
    ([text, ids]) => `  ${ids.length > 1 ? "locations" : "location"} ${formatRanges(ids, ", ")}: ${text}`,
  );
  const hint = debug ? [] : ["Set PARAGANG_DEBUG=1, or the debug option, to see the source line of each wait."];
  return [headline, ...lines, ...hint].join("\n");
}

/** Lists each location's waits. `idle` is for those with none. */
export function deadlockError(predicaments: readonly Predicament[], idle: string, debug: boolean): DeadlockError {
  const headline = "deadlock: every location waits, no message is in flight, and no timer or I/O is pending.";
  const texts = predicaments.map((predicament) => describe(predicament, idle));
  return new DeadlockError(report(headline, texts, debug));
}

export function hangNotice(locations: readonly Hanging[], { hangNotice, debug }: Settings): string {
  const headline =
    `paragang: no message has moved for ${hangNotice / 1000} s, and the locations still wait. This may be a ` +
    "deadlock that a timer or I/O hides. The job goes on.";
  const texts = locations.map((location) => {
    const { keptAliveBy } = location;
    return describe(location, "idle") + (keptAliveBy.length > 0 ? `\n    kept alive by ${keptAliveBy.join(", ")}` : "");
  });
  return report(headline, texts, debug);
}

export const WAITS_ON_OWN_PROMISE = "waiting for a promise of its own that nothing will settle";
