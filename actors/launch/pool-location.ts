/** The program of a pool's processes. */
import { LocalActors } from "../actor/context";
import { Exchange } from "../actor/exchange";
import { RefMaker } from "../actor/ref";
import { exportOf, Stage } from "../actor/stage";
import { ACTORS } from "../actor/system";
import { DisposedError } from "../base/errors";
import type { Gang } from "../gang/gang";
import { World } from "../gang/program";
import type { Switchboard } from "../gang/switchboard";
import { sendableFailure } from "../wire/copy";
import { serveAsLocation } from "./child";
import { ownTicket } from "./ticket";

/** Answers the host's calls about runs and about the process itself. */
class RunServer {
  readonly closed = Promise.withResolvers<void>();
  readonly #board: Switchboard;
  readonly #stage: Stage;
  #world: World | undefined;
  #running: World | undefined;

  constructor(board: Switchboard, refs: RefMaker, module: Record<string, unknown>) {
    this.#board = board;
    board.location.standingBy = true;
    this.#stage = new Stage(board, refs, module, this);
    board.location.storage.reset(ACTORS, new LocalActors(this.#stage));
  }

  ready(): void {}

  async run(worldName: string, name: string, args: unknown[]): Promise<unknown> {
    const program = exportOf(this.#stage.module, name, "function") as (gang: Gang, ...args: unknown[]) => unknown;
    if (this.#world?.state.path !== worldName) this.#world = new World(this.#board, worldName);
    const world = this.#world;
    const { location } = this.#board;
    this.#running = world;
    location.standingBy = false;
    try {
      const result = await world.run((gang) => gang.span(name, () => program(gang, ...args)));
      return world.gang.rank === 0 ? result : undefined;
    } finally {
      if (this.#running === world) this.#running = undefined;
      location.standingBy = this.#running === undefined;
      location.probe.progressDone();
    }
  }

  check(name: string): void {
    exportOf(this.#stage.module, name, "function");
  }

  /** Makes a failure that surfaced outside the program's own code the failure of the run, if there is one. */
  absorb(error: unknown): boolean {
    if (this.#running === undefined) return false;
    const { exchange } = this.#stage;
    const failure = sendableFailure(error, exchange.location.id);
    exchange.tell(exchange.system(), "runFailed", [this.#running.state.path, failure]);
    return true;
  }

  abandon(worldName: string): void {
    this.#board.table.byPath(worldName);
    this.#board.abandon(new DisposedError("the pool has given up this run"), ({ path }) => path === worldName);
  }

  async close(): Promise<void> {
    await this.#stage.stopAll();
    const { location } = this.#board;
    location.outbox.flush();
    await location.sent();
    this.closed.resolve();
  }
}

/** Bun keeps the place of a syntax error in fields that would not reach the host. */
function loadError(url: string, thrown: unknown): Error {
  const first = thrown instanceof AggregateError ? thrown.errors[0] : thrown;
  if (first instanceof BuildMessage && first.position) {
    const { file, line, column } = first.position;
    return new SyntaxError(`${file}:${line}:${column}: ${first.message}`);
  }
  return thrown instanceof Error ? thrown : new Error(`cannot load ${url}: ${thrown}`);
}

const ticket = ownTicket();
if (ticket?.served === undefined) throw new Error("this file is started by launch");
const { module: url, pool } = ticket.served;
// Loaded before any message is read, since messages may hold instances of the classes that it registers.
const loaded = await import(url).then(
  (module: Record<string, unknown>) => ({ module }),
  (error: unknown) => ({ error: loadError(url, error) }),
);
let server: RunServer | undefined;
await serveAsLocation(
  ticket,
  async (board, transport) => {
    if ("error" in loaded) throw loaded.error;
    const refs = new RefMaker(new Exchange(board.location, () => transport.deaths), pool);
    server = new RunServer(board, refs, loaded.module);
    await server.closed.promise;
  },
  (error) => server?.absorb(error) ?? false,
);
