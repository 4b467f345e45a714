import { viewOf } from "../../kernels/slices";

/** Unpacks one LZ4 block into the front of `output`, and returns how many bytes it gave. */
export function unpackLz4Block(input: Uint8Array, output: Uint8Array): number {
  let read = 0;
  let written = 0;
  const lengthFrom = (nibble: number) => {
    let length = nibble;
    for (let more = nibble === 15 ? 255 : 0; more === 255; length += more) more = input[read++] ?? 0;
    return length;
  };
  while (read < input.length) {
    const token = input[read++]!;
    const literals = lengthFrom(token >> 4);
    if (read + literals > input.length || written + literals > output.length)
      throw new Error("an LZ4 block is too long");
    for (const end = read + literals; read < end; ) output[written++] = input[read++]!;
    if (read === input.length) break;
    let from = written - (input[read]! | (input[read + 1]! << 8));
    read += 2;
    const end = written + lengthFrom(token & 15) + 4;
    if (from < 0 || from === written || end > output.length) throw new Error("an LZ4 match lies outside its block");
    while (written < end) output[written++] = output[from++]!;
  }
  return written;
}

/** The older LZ4 codec: Hadoop put both lengths before each block, and other writers wrote one bare block. */
export function unpackHadoopLz4(input: Uint8Array, output: Uint8Array): number {
  const view = viewOf(input);
  const blocks: [Uint8Array, Uint8Array][] = [];
  let read = 0;
  let written = 0;
  while (read + 8 <= input.length) {
    const [unpacked, packed] = [view.getUint32(read), view.getUint32(read + 4)];
    blocks.push([input.subarray(read + 8, read + 8 + packed), output.subarray(written, written + unpacked)]);
    read += 8 + packed;
    written += unpacked;
  }
  if (read !== input.length || written !== output.length) return unpackLz4Block(input, output);
  return blocks.reduce((sum, [from, to]) => sum + unpackLz4Block(from, to), 0);
}
