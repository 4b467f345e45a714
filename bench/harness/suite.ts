import { availableParallelism, cpus, totalmem, type } from "node:os";
import type { Peer } from "./peers";
import { describeRow, type Row } from "./rows";

/** The default export of bench/NAME/suite.ts. */
export interface Suite {
  title: string;
  /** Markdown for docs/performance.md: what is measured, on which input, how often, and what is checked equal. */
  method: string;
  /** Builds peers and generates inputs into the cache. Runs before `run`, and alone under `--prepare`. */
  prepare?(bench: Bench): unknown;
  run(bench: Bench): unknown;
}

export const defineSuite = (suite: Suite): Suite => suite;

/** What a run of a suite measured, as plain data: one line of a file written by `--save`. */
export interface Recording {
  suite: string;
  hardware: string;
  /** Whether `--only` left cases out. */
  isPartial: boolean;
  rows: Row[];
  /** The names of the peers that were not installed. */
  missing: string[];
}

function hardware(): string {
  const memory = Math.round(totalmem() / 2 ** 30);
  return `${cpus()[0]?.model.trim()}, ${availableParallelism()} cores, ${memory} GiB, ${type()}, Bun ${Bun.version}`;
}

/** One run of one suite: what it was asked for, and what it has found. */
export class Bench {
  /** Under `--quick`, a suite takes small inputs and few repeats. */
  readonly quick: boolean;
  readonly rows: Row[] = [];
  readonly missing = new Map<string, Peer>();
  readonly failures: string[] = [];
  readonly caseNames: string[] = [];
  casesRun = 0;
  readonly #only: readonly string[];
  readonly #print: (line: string) => void;

  constructor({ quick = false, only = [] as string[], print = console.log as (line: string) => void } = {}) {
    this.quick = quick;
    this.#only = only.map((text) => text.toLowerCase());
    this.#print = print;
  }

  /** Runs `body` unless `--only` leaves `name` out. A failure is reported and fails the run, but later cases go on. */
  async case(name: string, body: () => unknown): Promise<void> {
    this.caseNames.push(name);
    if (this.#only.length > 0 && !this.#only.some((text) => name.toLowerCase().includes(text))) return;
    this.casesRun++;
    try {
      await body();
    } catch (error) {
      this.failures.push(name);
      this.#print(`  ${name}: FAILED: ${error instanceof Error ? error.message : error}`);
    }
  }

  /** Whether all of `peers` are installed. Says once how to get each that is not. */
  has(...peers: Peer[]): boolean {
    const absent = peers.filter((peer) => !peer.isPresent());
    for (const peer of absent) {
      if (!this.missing.has(peer.name)) this.#print(`  ${peer.name} is not installed. To get it: ${peer.install}`);
      this.missing.set(peer.name, peer);
    }
    return absent.length === 0;
  }

  /** Reports a measurement. Check first, with `checkEqual`, that both sides computed the same. */
  row(row: Row): void {
    this.#print(`  ${describeRow(row)}`);
    this.rows.push(row);
  }

  recording(suite: string): Recording {
    const isPartial = this.#only.length > 0;
    return { suite, hardware: hardware(), isPartial, rows: this.rows, missing: [...this.missing.keys()] };
  }
}
