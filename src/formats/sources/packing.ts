/** How a file is compressed, if it is. */
export type Packing = "gzip" | "zstd" | undefined;

export function packingOfName(path: string): Packing {
  if (path.endsWith(".gz")) return "gzip";
  return /\.zstd?$/.test(path) ? "zstd" : undefined;
}

/** The lower-case extension before any `.gz` or `.zst`, without its dot. Empty if there is none. */
export function extensionOf(path: string): string {
  return /\.([^./]+)$/.exec(unpackedName(path))?.[1]?.toLowerCase() ?? "";
}

export function unpackedName(path: string): string {
  return path.replace(/\.(?:gz|zstd?)$/i, "");
}

/** `head` is the first bytes, one to a character. Parallel zstd tools start with a frame that is to be skipped. */
export function packingOfContent(head: string): Packing {
  if (head.startsWith("\x1f\x8b\x08")) return "gzip";
  return head.startsWith("\x28\xb5\x2f\xfd") || head.startsWith("\x50\x2a\x4d\x18") ? "zstd" : undefined;
}

/** One gzip member or zstd frame. In both formats, those can simply be joined. */
export function pack(packing: Packing, bytes: Uint8Array): Uint8Array {
  if (packing === undefined) return bytes;
  return packing === "gzip" ? Bun.gzipSync(bytes as Uint8Array<ArrayBuffer>) : Bun.zstdCompressSync(bytes);
}
