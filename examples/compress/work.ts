export async function compress({ from, to }: { from: string; to: string }) {
  const bytes = await Bun.file(from).bytes();
  const compressedSize = await Bun.write(to, Bun.gzipSync(bytes));
  return { hash: Bun.SHA256.hash(bytes, "hex"), size: bytes.length, compressedSize };
}
