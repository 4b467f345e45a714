import { existsSync } from "node:fs";
import type { Location } from "../location/location";
import { silentProbe } from "../location/probe";
import { Part } from "./part";
import { partPath, preparing, type TracePlan, type Watch } from "./plan";
import { progressSender } from "./progress";
import { Recorder } from "./recorder";

/** Writing a span to the trace takes about 4 µs, which the job's end waits for. */
const [SPANS_EACH, SPANS_IN_ALL, FEWEST_SPANS] = [8000, 100_000, 100];

/** Gives a location the probe that `watch` asks for. */
export function attachProbe(location: Location, { trace, progress }: Watch): void {
  const recorder = trace && new Recorder(openPart(location, trace), location.outbox.links);
  location.meter = recorder;
  location.probe = {
    ...silentProbe,
    ...(recorder && { enabled: true, begin: recorder.begin }),
    ...(progress && progressSender(location)),
  };
}

function openPart({ id, info, transport: { locations } }: Location, plan: TracePlan): Part {
  const path = partPath(plan, id);
  const capacity = plan.spans ?? Math.max(FEWEST_SPANS, Math.min(SPANS_EACH, Math.floor(SPANS_IN_ALL / locations)));
  // A pool may have replaced this location's process, even before that had written its part.
  const resumes = () => existsSync(path) && Part.read(path) !== undefined;
  return preparing(plan, () =>
    resumes() ? Part.map(path) : Part.create(path, { id, locations, host: info.host, capacity }),
  );
}
