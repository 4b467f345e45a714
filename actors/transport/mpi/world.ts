import { EnvironmentError } from "../../base/errors";
import { keepingSignalHandlers } from "../../base/machine/signal-handlers";
import { type Cells, handleCell, type Mpi, type MpiHandle } from "./binding";
import type { Family, Launcher } from "./launcher";
import { allowedCores, CORE_MASK_BYTES } from "./libc";
import { bind, chooseLibrary, LIBRARY_SETTING, type Library } from "./library";
import { pluginOf } from "./slurm";

const MPICH_SETTLE_MS = 100;

/** The tags in use on the private communicator. */
export const Tag = { frame: 1, bulk: 2, reply: 3, verdict: 4, failure: 5, output: 6 } as const;

function checkJoined(launcher: Launcher, library: Library, rank: number, size: number): void {
  if (rank === launcher.rank && size === (launcher.size ?? size)) return;
  const remedy =
    launcher.name === "srun"
      ? "Give srun the --mpi option that this library was built for (`srun --mpi=list` shows them)"
      : "Use the launcher that came with this library";
  throw new EnvironmentError(
    `${launcher.name} started this process as rank ${launcher.rank} of ${launcher.size ?? "several"}, but ` +
      `${library.version} (${library.path}) sees rank ${rank} of ${size}: the two do not belong together. ` +
      `${remedy}, or set ${LIBRARY_SETTING} to the matching library.`,
  );
}

/** Without a plugin, most builds of Open MPI end the process in MPI_Init. Some work, so this is only a warning. */
function warnOfNoPlugin(launcher: Launcher, library: Library): void {
  if (launcher.name !== "srun" || launcher.rank > 0 || library.family !== "Open MPI" || pluginOf(process.env)) return;
  console.error(
    "paragang: srun started these tasks with no MPI plugin, so they may not find each other. Use `srun --mpi=pmix` " +
      "for Open MPI, or `srun --mpi=pmi2` for MPICH; `srun --mpi=list` shows what this cluster has.",
  );
}

/** The ranks of an MPI job, on a private duplicate of MPI_COMM_WORLD. Opening and closing are collective, and block. */
export class World {
  readonly mpi: Mpi;
  readonly comm: MpiHandle;
  readonly rank: number;
  readonly size: number;
  /** For each rank, its host, numbered from 0 in order of first rank. */
  readonly hosts: number[];
  /** Whether this host's ranks outnumber the cores that they may use between them. */
  readonly crowded: boolean;
  readonly #commCell = handleCell();
  readonly #family: Family;
  readonly #startedMpi: boolean;

  constructor(launcher: Launcher) {
    const library = chooseLibrary(launcher);
    const mpi = bind(library);
    const { call, constants } = mpi;
    this.mpi = mpi;
    this.#family = library.family;
    if (mpi.integerFrom("Finalized", call.Finalized)) {
      throw new EnvironmentError("MPI was already finalised in this process, and cannot start twice");
    }
    this.#startedMpi = !mpi.integerFrom("Initialized", call.Initialized);
    if (this.#startedMpi) {
      warnOfNoPlugin(launcher, library);
      keepingSignalHandlers(() =>
        mpi.integerFrom("Init_thread", (given) => call.Init_thread(0, 0, constants.THREAD_FUNNELED, given)),
      );
    }

    this.rank = mpi.integerFrom("Comm_rank", (rank) => call.Comm_rank(constants.COMM_WORLD, rank));
    this.size = this.#sizeOf(constants.COMM_WORLD);
    checkJoined(launcher, library, this.rank, this.size);
    mpi.check("Comm_dup", call.Comm_dup(constants.COMM_WORLD, this.#commCell.address));
    this.comm = mpi.handleIn(this.#commCell);
    mpi.check("Comm_set_errhandler", call.Comm_set_errhandler(this.comm, constants.ERRORS_RETURN));

    const { leader, crowded } = this.#surveyHost();
    const numbers = new Map<number, number>();
    const leaders = this.integerOfEach(leader);
    for (const rank of leaders) if (!numbers.has(rank)) numbers.set(rank, numbers.size);
    this.hosts = Array.from(leaders, (rank) => numbers.get(rank)!);
    this.crowded = crowded;
  }

  #sizeOf(comm: MpiHandle): number {
    return this.mpi.integerFrom("Comm_size", (size) => this.mpi.call.Comm_size(comm, size));
  }

  #allGather(comm: MpiHandle, mine: ArrayBufferView): Uint8Array {
    const { BYTE } = this.mpi.constants;
    const all = new Uint8Array(mine.byteLength * this.#sizeOf(comm));
    this.mpi.check("Allgather", this.mpi.call.Allgather(mine, mine.byteLength, BYTE, all, mine.byteLength, BYTE, comm));
    return all;
  }

  /** Collective, and blocks: every rank's `value`. */
  integerOfEach(value: number, comm = this.comm): Int32Array {
    return new Int32Array(this.#allGather(comm, Int32Array.of(value)).buffer);
  }

  #surveyHost(): { leader: number; crowded: boolean } {
    const { mpi } = this;
    const { COMM_TYPE_SHARED, INFO_NULL } = mpi.constants;
    const cell = handleCell();
    mpi.check("Comm_split_type", mpi.call.Comm_split_type(this.comm, COMM_TYPE_SHARED, 0, INFO_NULL, cell.address));
    const host = mpi.handleIn(cell);
    const ranks = this.integerOfEach(this.rank, host);
    const cores = new Set<number>();
    for (const [index, byte] of this.#allGather(host, allowedCores()).entries()) {
      for (let bit = 0; byte >> bit; bit++) if ((byte >> bit) & 1) cores.add((index % CORE_MASK_BYTES) * 8 + bit);
    }
    this.#free(cell);
    return { leader: ranks[0]!, crowded: ranks.length > cores.size };
  }

  #free(comm: Cells): void {
    this.mpi.check("Comm_free", this.mpi.call.Comm_free(comm.address));
  }

  /** Collective, and blocks: rank 0's `value`, by way of JSON. */
  agreeOn<Value>(value: Value): Value {
    const { mpi } = this;
    const share = (view: ArrayBufferView) =>
      mpi.check("Bcast", mpi.call.Bcast(view, view.byteLength, mpi.constants.BYTE, 0, this.comm));
    const mine = Buffer.from(JSON.stringify(value));
    const length = Int32Array.of(mine.length);
    share(length);
    const bytes = this.rank === 0 ? mine : Buffer.alloc(length[0]!);
    share(bytes);
    return JSON.parse(bytes.toString());
  }

  /** Collective, and blocks. */
  barrier(): void {
    this.mpi.check("Barrier", this.mpi.call.Barrier(this.comm));
  }

  /** A barrier for a wait that may be long. `barrier` would keep a core busy throughout. */
  waitForAll(): void {
    const { mpi } = this;
    const request = handleCell();
    mpi.check("Ibarrier", mpi.call.Ibarrier(this.comm, request.address));
    for (let looks = 0; !mpi.isComplete(request.address); looks++) if (looks > 1000) Bun.sleepSync(1);
  }

  /** The next message with `tag` from any rank, if one has come. For short messages, whose bytes come at once. */
  tryReceive(tag: number): { source: number; bytes: Buffer } | undefined {
    const { mpi } = this;
    const length = mpi.probe(this.comm, tag);
    if (length < 0) return undefined;
    const { source } = mpi;
    const bytes = Buffer.alloc(length);
    const { BYTE, STATUS_IGNORE } = mpi.constants;
    mpi.check("Recv", mpi.call.Recv(bytes, length, BYTE, source, tag, this.comm, STATUS_IGNORE));
    return { source, bytes };
  }

  /** Frees the communicator, and finalises MPI if this object initialised it. */
  close(): void {
    this.waitForAll();
    this.#free(this.#commCell);
    if (!this.#startedMpi) return;
    // MPICH 4.0 over TCP hangs in MPI_Finalize if one rank gets through it while another is still in an earlier call.
    if (this.#family === "MPICH" && this.hosts.some((host) => host > 0)) Bun.sleepSync(MPICH_SETTLE_MS);
    keepingSignalHandlers(() => this.mpi.check("Finalize", this.mpi.call.Finalize()));
  }

  /** Ends every process of the job. */
  abort(code: number): never {
    this.mpi.call.Abort(this.mpi.constants.COMM_WORLD, code);
    process.exit(code);
  }
}
