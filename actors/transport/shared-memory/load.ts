/**
 * Reads a word that another process writes, with acquire order.
 *
 * The engine compiles `Atomics.load` to a locked write, so a reader that polls with it keeps taking the cache line from
 * the writer, which made a round trip 1.5 times as long. On x86 a plain load already has the order needed.
 * The compiler may lift a plain load out of a loop, so no caller may spin on this alone.
 */
export const load: (words: Int32Array, index: number) => number =
  process.arch === "x64" ? (words, index) => words[index]! : (words, index) => Atomics.load(words, index);
