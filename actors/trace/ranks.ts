import { closeSync, existsSync, openSync, rmSync } from "node:fs";
import { join } from "node:path";
import type { Location } from "../location/location";
import { Port } from "../location/ports";
import { finishTrace, makeFolder, removeFolder } from "./folder";
import { Part } from "./part";
import { partPath, type TracePlan } from "./plan";

const SALVAGE = join(import.meta.dir, "salvage.ts");

/**
 * One MPI rank's share in writing a trace. After a good run the parts travel to rank 0 as messages, so hosts need no
 * common file system. After a bad one no message can be relied on, and the trace is made of the parts that are in sight.
 */
export class RankTrace {
  readonly #plan: TracePlan;
  readonly #id: number;
  readonly #arrived: Part[] = [];
  #onArrival = () => {};
  #finished = false;

  constructor(plan: TracePlan, id: number) {
    this.#plan = plan;
    this.#id = id;
    makeFolder(plan);
    if (id === 0) startWatcher(plan.folder);
    // This runs after MPI's closing barrier, so rank 0 is done with the folder, unless all ranks called `process.exit`.
    process.on("exit", () => {
      if (this.#finished) removeFolder(plan);
      else if (id === 0 && existsSync(plan.folder)) finishTrace(plan, {});
    });
  }

  listenAt(location: Location): void {
    location.listen(Port.trace, (bytes: Uint8Array, source) => {
      this.#arrived[source] = new Part(bytes.slice());
      this.#onArrival();
    });
  }

  /** Collective. */
  async finish(location: Location): Promise<void> {
    location.meter?.close();
    location.meter = undefined;
    this.#finished = true;
    const own = Part.read(partPath(this.#plan, this.#id))!;
    const { locations } = location.transport;
    if (this.#id !== 0) {
      location.signal(0, Port.trace, own.bytes);
      return;
    }
    this.#arrived[0] = own;
    const complete = Promise.withResolvers<void>();
    this.#onArrival = () => Object.keys(this.#arrived).length === locations && complete.resolve();
    this.#onArrival();
    await location.waitFor(complete.promise, () => "the other locations' traces");
    finishTrace(this.#plan, {}, this.#arrived);
  }

  /** `report` is the text that the rank prints. */
  fail(report: string): void {
    const [headline, ...lines] = report.split("\n");
    const message = lines.filter((line) => !/^\s+at /.test(line)).join("\n");
    const here = headline!.includes(`location ${this.#id} `) && { location: this.#id };
    finishTrace(this.#plan, { at: performance.timeOrigin + performance.now(), failure: { message, ...here } });
  }
}

/**
 * When a rank is killed, the launcher kills the others, some at once. A shell outlives them: it sleeps until a pipe
 * closes with this process, and then writes the trace if nobody has. It is not our child, since a running child
 * counts as pending work and would hide a deadlock.
 */
function startWatcher(folder: string): void {
  const [pipe, mkfifo] = [join(folder, "lifeline"), Bun.which("mkfifo")];
  // A bundled program has no salvage file. Without a watcher the folder stays, and `paragang report` reads that.
  if (!existsSync(SALVAGE) || mkfifo === null || !Bun.spawnSync([mkfifo, pipe]).success) return;
  openSync(pipe, "r+");
  const readingEnd = openSync(pipe, "r");
  rmSync(pipe);
  const script = '(read -r line <&3; if [ -d "$2" ]; then exec "$0" "$1" "$2"; fi) &';
  Bun.spawnSync(["sh", "-c", script, process.execPath, SALVAGE, folder], {
    stdio: ["ignore", "ignore", "ignore", readingEnd],
    detached: true,
  });
  closeSync(readingEnd);
}
