import type { Gang } from "../../../actors/gang/gang";
import { probeOf, settingsOf } from "../../../actors/gang/internals";
import type { Probe } from "../../../actors/location/probe";
import { StorageSlot } from "../../../actors/location/storage";
import { decodeValue } from "../../../actors/wire/decode";
import { encodeValue } from "../../../actors/wire/encode";
import { Reader } from "../../../actors/wire/reader";
import { Writer } from "../../../actors/wire/writer";
import type { Block } from "../../formats/columns";
import { bytesOfBatch, decodedBytes, unpackedBytes } from "../../formats/columns";
import { Collector } from "./collector";
import type { Slabs } from "./slabs";
import { type Extent, SpillFile } from "./spill-file";

const MIN_BLOCK_BYTES = 256;
const MAX_BLOCK_BYTES = 1 << 18;
/** The kernels index bytes with 32-bit integers. */
const MAX_WORKING_BYTES = 2 ** 30;
/** The bytes of the objects around a block's arrays. */
const BLOCK_OVERHEAD = 200;
const MIN_SLAB_MEMORY = 128 << 20;

/** A block that is held in memory or on disk, until it is freed. */
export interface Held {
  readonly length: number;
  readonly packed: number;
  readonly decoded: number;
  readonly unpacked: number;
  readonly place: Block | { readonly extents: Extent[]; readonly size: number };
}

/**
 * How a location spends PARAGANG_MEMORY: half on blocks at rest, with the overflow on disk, and half on the tables
 * and runs of the operators at work.
 */
export class Budget {
  /** What an operator may spend on unpacked items. */
  readonly workingBytes: number;
  readonly blockBytes: number;
  /** Whether the budget is so large that the unused ends of a few slabs do not matter. */
  readonly affordsSlabs: boolean;
  /** Tables that are filling at the same time, and so share the working bytes. */
  openTables = 0;
  readonly collector: Collector;
  #room: number;
  readonly #probe: Probe;
  readonly #file = new SpillFile();
  readonly #writer = new Writer();
  #readBuffer = new Uint8Array(0);

  constructor(memory: number, probe: Probe) {
    this.#room = memory / 2;
    this.#probe = probe;
    this.affordsSlabs = memory >= MIN_SLAB_MEMORY;
    this.collector = new Collector(memory);
    this.blockBytes = Math.floor(Math.max(MIN_BLOCK_BYTES, Math.min(MAX_BLOCK_BYTES, memory / 512)));
    // The other half of the working share goes on scratch arrays, and on garbage that is not yet collected.
    this.workingBytes = Math.max(4 * MIN_BLOCK_BYTES, Math.min(MAX_WORKING_BYTES, memory / 4));
  }

  hold(stage: string, block: Block, onDisk: boolean, slabs: Slabs | undefined): Held {
    const packed = bytesOfBatch(block);
    const fits = !onDisk && packed + BLOCK_OVERHEAD <= this.#room;
    if (fits) this.#room -= packed + BLOCK_OVERHEAD;
    const place = fits ? (slabs?.copy(block) ?? block) : this.#spill(stage, block);
    const unpacked = unpackedBytes(block);
    if (place !== block) this.collector.passed(fits ? packed : unpacked);
    return { length: block.length, packed, decoded: decodedBytes(block), unpacked, place };
  }

  load(stage: string, { place }: Held): Block {
    if ("kind" in place) return place;
    if (this.#readBuffer.length < place.size) this.#readBuffer = new Uint8Array(place.size);
    const bytes = this.#readBuffer.subarray(0, place.size);
    this.#file.read(stage, place.extents, bytes);
    return decodeValue(new Reader(bytes)) as Block;
  }

  free({ place, packed, unpacked }: Held): void {
    if ("kind" in place) this.#room += packed + BLOCK_OVERHEAD;
    else this.#file.free(place.extents);
    // If the block was unpacked, its items are about to become garbage too.
    this.collector.released("kind" in place ? packed : unpacked);
  }

  close(): void {
    this.#file.close();
  }

  #spill(stage: string, block: Block): Held["place"] {
    const end = this.#probe.enabled ? this.#probe.begin("spill", stage) : undefined;
    this.#writer.reset();
    encodeValue(this.#writer, block);
    const size = this.#writer.length;
    const extents = this.#file.write(stage, this.#writer.view());
    end?.({ bytes: size });
    return { extents, size };
  }
}

const budgets = new StorageSlot<Budget | undefined>(() => undefined, { dispose: (budget) => budget?.close() });

/** The one budget of this location, shared by all its gangs. */
export function budgetOf(gang: Gang): Budget {
  const budget = gang.storage.get(budgets) ?? new Budget(settingsOf(gang).memory, probeOf(gang));
  gang.storage.reset(budgets, budget);
  return budget;
}
