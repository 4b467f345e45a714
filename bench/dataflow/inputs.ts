import { closeSync, openSync, writeSync } from "node:fs";
import { seededRandom } from "../../actors/base/random";
import { cached } from "../harness";

export const VOCABULARY = 100_000;
const WORDS_PER_LINE = 12;
const RECORD_BYTES = 100;

/** Writes the lines that `append` puts into a buffer until the file has `bytes`. It returns where each ends. */
function writeFile(path: string, bytes: number, append: (buffer: Buffer, at: number) => number): void {
  const descriptor = openSync(path, "w");
  const buffer = Buffer.alloc((1 << 20) + 4096);
  for (let written = 0; written < bytes; ) {
    let at = 0;
    while (at < Math.min(1 << 20, bytes - written)) at = append(buffer, at);
    written += writeSync(descriptor, buffer, 0, at);
  }
  closeSync(descriptor);
}

/** Words of 2 to 14 letters, the commoner ones shorter, where the k-th is drawn with a chance of 1/k. */
export function zipfText(megabytes: number): Promise<string> {
  return cached(`zipf-text-${megabytes}.txt`, (path) => {
    const random = seededRandom(1);
    const distinct = new Set<string>();
    while (distinct.size < VOCABULARY) {
      const length = 2 + Math.floor(Math.log10(distinct.size + 1) + random() * (distinct.size < 100 ? 3 : 8));
      distinct.add(String.fromCharCode(...Array.from({ length }, () => 97 + Math.floor(26 * random()))));
    }
    const words = [...distinct].map((word) => Buffer.from(word));
    let total = 0;
    const cumulative = Float64Array.from(words, (_, rank) => {
      total += 1 / (rank + 1);
      return total;
    });
    const draw = () => {
      const point = random() * total;
      let low = 0;
      for (let high = VOCABULARY - 1; low < high; ) {
        const middle = (low + high) >> 1;
        if (cumulative[middle] < point) low = middle + 1;
        else high = middle;
      }
      return words[low];
    };
    writeFile(path, megabytes * 2 ** 20, (buffer, start) => {
      let at = start;
      for (let count = 1; count <= WORDS_PER_LINE; count++) {
        for (const byte of draw()) buffer[at++] = byte;
        buffer[at++] = count < WORDS_PER_LINE ? 32 : 10;
      }
      return at;
    });
  });
}

/** Lines of 100 bytes that start with a key of 10 random printable characters, so that `sort` can read them too. */
export function records(megabytes: number): Promise<string> {
  return cached(`records-${megabytes}.txt`, (path) => {
    const random = seededRandom(2);
    let serial = 0;
    writeFile(path, megabytes * 1e6, (buffer, at) => {
      for (let i = 0; i < 10; i++) buffer[at + i] = 32 + Math.floor(95 * random());
      buffer.write(`${String(serial++).padStart(12).padEnd(89, "x")}\n`, at + 10, "latin1");
      return at + RECORD_BYTES;
    });
  });
}
