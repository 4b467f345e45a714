/** Gives the memory of arrays back now. Left to the collector, a build's stages would all be resident at once. */
export function free(...arrays: ArrayBufferView[]): void {
  for (const { buffer, byteLength } of arrays) if (byteLength >= 2 ** 16) (buffer as ArrayBuffer).transfer(0);
}
