import { type FFIFunction, linkSymbols, type Pointer, ptr, read } from "bun:ffi";
import { EnvironmentError } from "../../base/errors";
import type { Family } from "./launcher";
import { textOf } from "./libc";

/** An address in Open MPI, a 32-bit integer in MPICH. */
export type MpiHandle = number;

/** The calls in use, less the prefix `MPI_`. An argument is an int, a pointer or a handle. All return an error code. */
const SIGNATURES = {
  Abort: "hi",
  Allgather: "pihpihh",
  Barrier: "h",
  Bcast: "pihih",
  Cancel: "p",
  Comm_dup: "hp",
  Comm_free: "p",
  Comm_rank: "hp",
  Comm_set_errhandler: "hh",
  Comm_size: "hp",
  Comm_split_type: "hiihp",
  Error_string: "ipp",
  Finalize: "",
  Finalized: "p",
  Get_count: "php",
  Ialltoall: "pihpihhp",
  Ibarrier: "hp",
  Init_thread: "ppip",
  Initialized: "p",
  Iprobe: "iihpp",
  Irecv: "pihiihp",
  Isend: "pihiihp",
  Issend: "pihiihp",
  Recv: "pihiihp",
  Send: "pihiih",
  Test: "ppp",
  Testsome: "ipppp",
  Wait: "pp",
} as const;

type Arguments<Letters> = Letters extends `${infer Letter}${infer Rest}`
  ? [Letter extends "p" ? number | ArrayBufferView : number, ...Arguments<Rest>]
  : [];
type Calls = { readonly [Name in keyof typeof SIGNATURES]: (...args: Arguments<(typeof SIGNATURES)[Name]>) => number };

type FindSymbol = (name: string) => number;

/** What differs between the families, from their mpi.h. A test compiles against both headers and compares. */
export function constantsOf(family: Family, symbol: FindSymbol) {
  if (family === "MPICH") {
    return {
      handleBytes: 4,
      COMM_WORLD: 0x44000000,
      BYTE: 0x4c00010d,
      INFO_NULL: 0x1c000000,
      ERRORS_RETURN: 0x54000001,
      ANY_SOURCE: -2,
      COMM_TYPE_SHARED: 1,
      THREAD_FUNNELED: 1,
      STATUS_IGNORE: 1,
      statusBytes: 20,
      statusSourceOffset: 8,
    };
  }
  return {
    handleBytes: 8,
    COMM_WORLD: symbol("ompi_mpi_comm_world"),
    BYTE: symbol("ompi_mpi_byte"),
    INFO_NULL: symbol("ompi_mpi_info_null"),
    ERRORS_RETURN: symbol("ompi_mpi_errors_return"),
    ANY_SOURCE: -1,
    COMM_TYPE_SHARED: 0,
    THREAD_FUNNELED: 1,
    STATUS_IGNORE: 0,
    statusBytes: 24,
    statusSourceOffset: 0,
  };
}

/**
 * The address of a view's first byte, valid for as long as its buffer lives. The engine keeps a small array's
 * elements in storage that it may move, and fixes them in place once the buffer has been asked for.
 */
export const addressOf = (view: ArrayBufferView): number => ptr(view.buffer as ArrayBuffer) + view.byteOffset;

/** Integers that MPI reads or writes through a pointer. */
export class Cells {
  readonly words: Int32Array;
  readonly address: number;

  constructor(count: number) {
    this.words = new Int32Array(count);
    this.address = addressOf(this.words);
  }
}

/** Room for a handle of either family. */
export const handleCell = () => new Cells(2);

/** The functions and constants of one loaded MPI library. */
export class Mpi {
  readonly call: Calls;
  readonly constants: ReturnType<typeof constantsOf>;
  /** Filled by `isComplete` and `probe`. */
  readonly #status: Cells;
  readonly #flag = new Cells(1);
  readonly #sourceWord: number;

  constructor(family: Family, symbol: FindSymbol) {
    const types = { i: "i32", p: "ptr", h: family === "MPICH" ? "i32" : "ptr" } as const;
    const declare = (name: string, letters: string): FFIFunction => ({
      ptr: symbol(`MPI_${name}`) as Pointer,
      args: [...letters].map((letter) => types[letter as keyof typeof types]),
      returns: "i32",
    });
    const declarations = Object.entries(SIGNATURES).map(([name, letters]) => [name, declare(name, letters)]);
    this.call = linkSymbols(Object.fromEntries(declarations)).symbols as unknown as Calls;
    this.constants = constantsOf(family, symbol);
    this.#status = new Cells(this.constants.statusBytes / 4);
    this.#sourceWord = this.constants.statusSourceOffset / 4;
  }

  check(name: keyof Calls, code: number): void {
    if (code !== 0) throw this.#failure(name, code);
  }

  #failure(name: string, code: number): Error {
    const text = Buffer.alloc(1024);
    this.call.Error_string(code, text, new Int32Array(1));
    return new EnvironmentError(`MPI_${name} failed: ${textOf(text)}`);
  }

  /** The integer that `query` writes. */
  integerFrom(name: keyof Calls, query: (address: number) => number): number {
    this.check(name, query(this.#flag.address));
    return this.#flag.words[0]!;
  }

  handleIn({ address, words }: Cells): MpiHandle {
    return this.constants.handleBytes === 4 ? words[0]! : read.ptr(address as Pointer);
  }

  /** Whether the request stored at `address` has completed. Like `probe`, it lets MPI make progress. */
  isComplete(address: number): boolean {
    this.check("Test", this.call.Test(address, this.#flag.address, this.#status.address));
    return this.#flag.words[0] !== 0;
  }

  /** The sender of the message that `isComplete` or `probe` last reported. */
  get source(): number {
    return this.#status.words[this.#sourceWord]!;
  }

  /** The length of a message with `tag` that waits to be received, or -1. */
  probe(comm: MpiHandle, tag: number): number {
    const status = this.#status.address;
    this.check("Iprobe", this.call.Iprobe(this.constants.ANY_SOURCE, tag, comm, this.#flag.address, status));
    if (this.#flag.words[0] === 0) return -1;
    return this.integerFrom("Get_count", (count) => this.call.Get_count(status, this.constants.BYTE, count));
  }
}
