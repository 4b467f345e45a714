import { checkChoice } from "../base/checks";
import { LocationLostError, TimeoutError } from "../base/errors";
import { FailureVote } from "../transport/mpi/failure-vote";
import { abortBeforeStart, type Launcher, markAsRank } from "../transport/mpi/launcher";
import { OutputRelay, type Stream, writeFully } from "../transport/mpi/output-relay";
import { readMpiSettings } from "../transport/mpi/settings";
import { MpiTransport } from "../transport/mpi/transport";
import { World } from "../transport/mpi/world";
import { failureText } from "./failure-text";
import { captureConsole, WholeLines } from "./mpi-console";

/** How long a rank that leaves the report to another waits to be ended, before it speaks after all. */
const SILENCE_MS = 3000;
/** How long rank 0 has to take a dying job's last output, and a launcher to pass on a report. */
const LAST_OUTPUT_MS = 50;
/** When one rank calls `process.exit(0)`, how long the others have to do the same. */
const QUIT_GRACE_MS = 1000;
/** With `--kill-on-bad-exit`, srun kills tasks that outlive one with an exit code, and reports that code instead. */
const OTHERS_EXIT_MS = 300;

const printError = (text: string) => writeFully(2, Buffer.from(`${text}\n`));

/** Before MPI runs, ranks cannot agree on who reports. Most such faults hit them all, so rank 0 goes first. */
function openWorld(launcher: Launcher): World {
  try {
    return new World(launcher);
  } catch (error) {
    if (launcher.rank > 0) Bun.sleepSync(SILENCE_MS);
    printError(failureText(error));
    Bun.sleepSync(LAST_OUTPUT_MS);
    abortBeforeStart(launcher);
    process.exit(1);
  }
}

/** Launchers pass few variables to other hosts, so each rank takes the settings that it lacks from rank 0. */
function shareSettings(world: World): void {
  const mine = Object.entries(process.env).filter(([name]) => name.startsWith("PARAGANG_"));
  for (const [name, value] of world.agreeOn(mine)) process.env[name] ??= value;
  markAsRank();
}

/** This process as a rank of an MPI job. It does what a supervisor would: it keeps lines whole and ends the job. */
export class Rank {
  readonly world: World;
  /** Called when another rank has failed and will end the job. */
  onFailureElsewhere = () => {};
  /** Called on the rank that reports a failure, before it ends the job. */
  beforeAbort = (_report: string) => {};
  /** Set on rank 0 of a pool, whose exit with any code is an orderly end. */
  hostsPool = false;
  readonly #launcher: Launcher;
  readonly #relay: OutputRelay;
  readonly #vote: FailureVote;
  #lines: WholeLines | undefined;
  #transport: MpiTransport | undefined;
  #closing: (() => boolean) | undefined;

  constructor(launcher: Launcher) {
    this.#launcher = launcher;
    this.world = openWorld(launcher);
    shareSettings(this.world);
    this.#relay = new OutputRelay(this.world);
    this.#vote = new FailureVote(this.world);
  }

  /** Collective. */
  connect(frameLimit: number, prefix: boolean): MpiTransport {
    const { world } = this;
    const route = checkChoice("PARAGANG_MPI_OUTPUT", process.env["PARAGANG_MPI_OUTPUT"] || "relay", [
      "relay",
      "direct",
    ]);
    const write = route === "direct" ? writeFully : (stream: Stream, lines: Buffer) => this.#relay.write(stream, lines);
    this.#transport = new MpiTransport(world, frameLimit, readMpiSettings(), () => {
      if (this.#vote.hasHeardClaim()) this.onFailureElsewhere();
      return this.#relay.pump();
    });
    this.#lines = new WholeLines(prefix ? `[${world.rank}] ` : "", write);
    captureConsole((stream, bytes) => (this.#lines ? this.#lines.write(stream, bytes) : writeFully(stream, bytes)));
    process.on("exit", this.#onEarlyExit);
    return this.#transport;
  }

  /** Collective: the orderly end. */
  async finish(): Promise<void> {
    process.off("exit", this.#onEarlyExit);
    await this.#transport!.until(this.#beginClose());
    // Rank 0 carries the exit code. At any other's, Open MPI would kill rank 0 in the code below spmd.
    const code = this.world.integerOfEach(Number(process.exitCode ?? 0)).find((each) => each !== 0);
    if (code !== undefined) process.exitCode = this.world.rank === 0 ? code : 0;
    this.#closeWorld();
  }

  /** Collective: the orderly end of a pool. If the others take longer than `patience`, the rest is left for the exit. */
  async leave(patience = Number.POSITIVE_INFINITY): Promise<void> {
    const [step, deadline] = [this.#beginClose(), performance.now() + patience];
    let closed = false;
    await this.#transport!.until(() => {
      closed = step();
      return closed || performance.now() > deadline;
    });
    if (!closed) return;
    process.off("exit", this.#onEarlyExit);
    this.#closeWorld();
  }

  /**
   * With `--wait`, or a site's WaitTime, srun kills a step some seconds after its first task has exited. So there the
   * other ranks stay, asleep in the closing, until rank 0 has run the rest of its script.
   */
  #closeWorld(): void {
    if (this.#launcher.name !== "srun" || this.world.rank > 0) {
      this.world.close();
      return;
    }
    process.prependListener("exit", (code) => {
      this.world.close();
      if (code !== 0) Bun.sleepSync(OTHERS_EXIT_MS);
    });
  }

  /** Gives the step that closes the transport once this rank's output is out, and says when all ranks have. */
  #beginClose(): () => boolean {
    this.#stopRelaying();
    let close: (() => boolean) | undefined;
    this.#closing ??= () => {
      if (this.#relay.isDelivered) close ??= this.#transport!.beginClose();
      return close?.() ?? false;
    };
    return this.#closing;
  }

  #stopRelaying(): void {
    this.#lines?.flush();
    this.#lines = undefined;
  }

  readonly #onEarlyExit = (code: number): void => {
    if ((code === 0 || this.hostsPool) && this.#blockUntil(this.#beginClose(), QUIT_GRACE_MS)) {
      this.world.close();
      return;
    }
    if (this.hostsPool) {
      const busy =
        "the host has ended, but a location is still computing. Under MPI only an abort of the job stops it.";
      this.fail(failureText(new TimeoutError(busy)), code || 1);
    }
    const error = new LocationLostError(`location ${this.world.rank} exited with code ${code} before the job ended`);
    this.fail(failureText(error, this.world.rank), code || 1);
  };

  /** Aborts the job. Of several ranks that fail, one prints its `report`. */
  fail(report: string | undefined, code = 1): never {
    process.off("exit", this.#onEarlyExit);
    this.#stopRelaying();
    const reports = report !== undefined && this.#vote.claim(() => this.#relay.pump());
    this.#blockUntil(() => this.#relay.isDelivered, LAST_OUTPUT_MS);
    this.#relay.printUndelivered();
    if (!reports) this.#blockUntil(() => false, SILENCE_MS);
    if (report !== undefined) printError(report);
    if (report !== undefined) this.beforeAbort(report);
    this.abort(code);
  }

  /** Aborts the job for a rank that has already said why. */
  abort(code: number): never {
    Bun.sleepSync(LAST_OUTPUT_MS);
    this.world.abort(code);
  }

  #blockUntil(isDone: () => boolean, milliseconds: number): boolean {
    for (const end = performance.now() + milliseconds; !isDone(); ) {
      if (performance.now() > end) return false;
      if (!this.#relay.pump()) Bun.sleepSync(1);
    }
    return true;
  }
}
