import { Fifo } from "../base/fifo";
import { populateHugePages } from "../base/machine/pages";
import { PeerTable } from "../base/peer-table";
import type { Receiver } from "../transport/transport";
import { allocateBinary, type Binary, binaryBytes } from "../wire/binary";
import { decodeValue } from "../wire/decode";
import { type Memory, padded } from "../wire/memory";
import { Reader, type Surroundings } from "../wire/reader";
import { BULK, KIND_MASK, NAME, SHORT_HEADER } from "../wire/records";

/** A name that a source has announced. `meaning` caches what it stands for here. */
export interface HeardName {
  readonly text: string;
  meaning: unknown;
}

/** What a location knows of one channel that comes in. */
export class Source {
  readonly id: number;
  readonly names: HeardName[] = [];
  readonly attachments = new Fifo<Binary>();
  bulkSpace: Uint8Array | undefined;
  /** Bytes of attachments since the last record that claimed them. */
  attachedBytes = 0;
  /** Bytes that have arrived but that the program has not asked for yet. */
  unclaimedBytes = 0;
  framesReceived = 0;

  constructor(id: number) {
    this.id = id;
  }
}

export type RecordHandler = (source: Source, memory: Memory, at: number) => void;

/** What the inbox needs from its location. */
export interface InboxOwner {
  /** Whether to take more from a source whose unclaimed bytes are past the limit. */
  readonly hungry: boolean;
  lost(source: number): void;
}

/** How much one source may send ahead of a program that is not waiting for messages. */
const UNCLAIMED_LIMIT = 2 ** 23;
const PREFAULT_FROM = 2 ** 18;

/** Splits frames into records, gathers their attachments, and passes each record to the handler of its kind. */
export class Inbox implements Receiver, Surroundings {
  readonly sources = new PeerTable<Source>();
  /** How many records have arrived, which shows whether the job still moves. */
  records = 0;
  readonly handlers: RecordHandler[] = [];
  /** How each kind of reference in a value is turned back into an object. */
  readonly resolvers = new Map<string, (address: never) => unknown>();
  /** Offers the array of a waiting `recv` as the place for bulk bytes. */
  claimBulk:
    | ((source: Source, gang: number, tag: number, kind: number, size: number) => Binary | undefined)
    | undefined;
  readonly #owner: InboxOwner;
  readonly #reader = new Reader(new Uint8Array(0), this);
  #reading: Source | undefined;

  constructor(owner: InboxOwner) {
    this.#owner = owner;
    this.handlers[NAME] = (source, memory, at) => {
      const text = this.valueAt(source, memory, at + SHORT_HEADER) as string;
      source.names[memory.words[(at >> 2) + 2]!] = { text, meaning: undefined };
    };
    this.handlers[BULK] = (source, memory, at) => this.#expectBulk(source, memory, at);
  }

  source(id: number): Source {
    return this.sources.get(id) ?? this.sources.set(id, new Source(id));
  }

  accepts(id: number): boolean {
    return this.source(id).unclaimedBytes < UNCLAIMED_LIMIT || this.#owner.hungry;
  }

  frame(id: number, memory: Memory, start: number, end: number): void {
    const source = this.source(id);
    source.framesReceived++;
    for (let at = start; at < end; at += padded(memory.words[(at >> 2) + 1]!)) {
      const kind = memory.words[at >> 2]! & KIND_MASK;
      this.records++;
      this.handlers[kind]!(source, memory, at);
      if (kind > BULK) source.attachedBytes = 0;
    }
  }

  #expectBulk(source: Source, { words, doubles }: Memory, at: number): void {
    const kind = words[(at >> 2) + 2]!;
    const gang = words[(at >> 2) + 3]!;
    const size = doubles[(at >> 3) + 3]!;
    const claimed = gang < 0 ? undefined : this.claimBulk?.(source, gang, words[(at >> 2) + 4]!, kind, size);
    const binary = claimed ?? allocateBinary(kind, size);
    source.attachments.push(binary);
    source.attachedBytes += size;
    source.bulkSpace = binaryBytes(binary);
    // Programs tend to keep arguments and results, so this memory is rarely recycled. Mapping its pages at once saves
    // faults.
    if (gang < 0 && size >= PREFAULT_FROM) populateHugePages(source.bulkSpace);
  }

  bulkSpace(id: number): Uint8Array | undefined {
    return this.sources.get(id)?.bulkSpace;
  }

  bulkFilled(id: number, count: number): void {
    const source = this.source(id);
    source.bulkSpace = count < source.bulkSpace!.length ? source.bulkSpace!.subarray(count) : undefined;
  }

  lost(id: number): void {
    this.sources.delete(id);
    this.#owner.lost(id);
  }

  /** Decodes the value at an offset. A record's values must all be decoded, or its attachments would stay behind. */
  valueAt(source: Source, memory: Memory, at: number): unknown {
    this.#reading = source;
    this.#reader.bytes = memory.bytes;
    this.#reader.data = memory.view;
    this.#reader.at = at;
    return decodeValue(this.#reader);
  }

  /** Where the last decoded value ended. */
  get valueEnd(): number {
    return this.#reader.at;
  }

  nextAttachment(): Binary {
    return this.#reading!.attachments.shift()!;
  }

  resolve(kind: string, address: unknown): unknown {
    return this.resolvers.get(kind)!(address as never);
  }
}
