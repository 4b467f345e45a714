/** What two word counts must agree on, whatever their order. */
export function digest(counts: Iterable<readonly [word: string, count: number]>) {
  const summary = { distinct: 0, words: 0, checksum: 0 };
  for (const [word, count] of counts) {
    summary.distinct++;
    summary.words += count;
    summary.checksum = (summary.checksum + Math.imul(Bun.hash.crc32(word), count)) | 0;
  }
  return summary;
}
