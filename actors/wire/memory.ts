/** One block of bytes with a view for each way the runtime reads it. */
export class Memory {
  readonly bytes: Buffer;
  readonly words: Int32Array;
  readonly doubles: Float64Array;
  readonly view: DataView;

  /** `buffer`'s length is a multiple of 8. */
  constructor(buffer: ArrayBufferLike) {
    this.bytes = Buffer.from(buffer);
    this.words = new Int32Array(buffer);
    this.doubles = new Float64Array(buffer);
    this.view = new DataView(buffer);
  }

  static allocate(size: number): Memory {
    return new Memory(new ArrayBuffer(padded(size)));
  }
}

/** Rounds up to a multiple of 8. */
export function padded(size: number): number {
  return (size + 7) & ~7;
}

/** Below this many bytes a loop beats making a subarray for `set`. */
const LOOP_LIMIT = 160;

/** Copies the first `length` bytes of `from`. `at` and `length` are multiples of 8. */
export function copyWords(from: Memory, length: number, to: Memory, at: number): void {
  if (length > LOOP_LIMIT) {
    from.bytes.copy(to.bytes, at, 0, length);
    return;
  }
  const source = from.words;
  const target = to.words;
  const offset = at >> 2;
  for (let word = 0; word < length >> 2; word++) target[offset + word] = source[word]!;
}

/** Buffers of one size, kept for reuse up to `keptBytes`. */
export class BufferPool {
  readonly size: number;
  readonly #kept: number;
  readonly #free: Memory[] = [];

  constructor(size: number, keptBytes: number) {
    this.size = size;
    this.#kept = Math.ceil(keptBytes / size);
  }

  take(): Memory {
    return this.#free.pop() ?? Memory.allocate(this.size);
  }

  give(memory: Memory): void {
    if (this.#free.length < this.#kept) this.#free.push(memory);
  }
}
