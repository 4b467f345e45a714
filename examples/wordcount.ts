import { closeSync, openSync, readSync, statSync } from "node:fs";
import { parseArgs } from "node:util";
import { spmd } from "paragang";

const USAGE = `Usage: bun examples/wordcount.ts FILE [--top N]

Counts the words (runs of a-z, after ASCII lower-casing) in FILE and prints the N commonest; 10 by default.`;

const { values, positionals } = parseArgs({
  options: { top: { type: "string", default: "10" }, help: { type: "boolean" } },
  allowPositionals: true,
});
const [path] = positionals;
const top = Number(values.top);
if (values.help || !path || positionals.length > 1 || !Number.isInteger(top) || top < 0) {
  (values.help ? console.log : console.error)(USAGE);
  process.exit(values.help ? 0 : 2);
}

type Count = [word: string, count: number];
const commonest = (counts: Count[]) => counts.sort(([a, m], [b, n]) => n - m || (a < b ? -1 : 1)).slice(0, top);
const addTo = (counts: Map<string, number>, word: string, n: number) => counts.set(word, (counts.get(word) ?? 0) + n);

/** Counts the words that start in the bytes `start..end` of the file. */
function countRange(file: string, start: number, end: number): Map<string, number> {
  const counts = new Map<string, number>();
  const descriptor = openSync(file, "r");
  const block = Buffer.alloc(1 << 16);
  // Reading from one byte early shows whether the first letters belong to a word of the range before.
  let position = Math.max(0, start - 1);
  let unfinished = "";
  while (position - unfinished.length < end) {
    const length = readSync(descriptor, block, 0, block.length, position);
    const text = unfinished + block.toString("latin1", 0, length);
    const offset = position - unfinished.length;
    position += length;
    unfinished = "";
    for (const { 0: word, index } of text.matchAll(/[A-Za-z]+/g)) {
      if (length > 0 && index + word.length === text.length) unfinished = word;
      else if (offset + index >= start && offset + index < end) addTo(counts, word.toLowerCase(), 1);
    }
    if (length === 0) break;
  }
  closeSync(descriptor);
  return counts;
}

const bytes = statSync(path).size;
const summary = await spmd(async (gang) => {
  const boundary = (rank: number) => Math.floor((bytes * rank) / gang.size);
  const outgoing = Array.from({ length: gang.size }, (): Count[] => []);
  for (const entry of countRange(path, boundary(gang.rank), boundary(gang.rank + 1))) {
    outgoing[Bun.hash.crc32(entry[0]) % gang.size]!.push(entry);
  }

  const mine = new Map<string, number>();
  for (const [word, count] of (await gang.allToAll(outgoing)).flat()) addTo(mine, word, count);

  const add = (a: number, b: number) => a + b;
  return {
    words: await gang.allReduce(mine.values().reduce(add, 0), add),
    distinct: await gang.allReduce(mine.size, add),
    leaders: await gang.allReduce(commonest([...mine]), (a, b) => commonest([...a, ...b])),
  };
});

console.log(`${summary.words} words, ${summary.distinct} distinct`);
for (const [word, count] of summary.leaders) console.log(`${word} ${count}`);
