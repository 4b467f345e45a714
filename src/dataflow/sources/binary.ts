import { checkInteger } from "../../../actors/base/checks";
import { together } from "../../../actors/team/team";
import { fill, openBytes, type StoredFile, withPacking } from "../../formats/byte-source";
import { type Block, sliceBlock } from "../../formats/columns";
import { FormatError } from "../../formats/errors";
import type { ListedFile, Paths } from "../../formats/list-files";
import { packingOfName } from "../../formats/sources/packing";
import { shareFiles } from "../../formats/sources/share-files";
import { allocateBytes } from "../../kernels/slices";
import type { Plan } from "../engine/plan";
import type { Stage } from "../engine/stage";
import { evenSpan } from "../exchange/rearrange";
import { type ByteRange, readFrames } from "../files/binary-format";
import { filePlan } from "./text";

const MAX_RECORD_BYTES = 2 ** 28;

export function readBinary<T>(paths: Paths): Plan<T> {
  return filePlan("readBinary", paths, async (stage, names) => {
    return (await myRanges(stage, names, withPacking)).values().flatMap(readFrames);
  });
}

export function readRecords(paths: Paths, recordBytes: number): Plan<Uint8Array> {
  checkInteger("readRecords: recordBytes", recordBytes, 1, MAX_RECORD_BYTES);
  return filePlan("readRecords", paths, async (stage, names) => {
    // A raw record may start with any bytes, so only the name can say that a file is packed.
    const ranges = await myRanges(stage, names, (file) => ({ ...file, packing: packingOfName(file.path) }));
    return ranges.values().flatMap((range) => recordsIn(range, recordBytes, stage.budget.blockBytes));
  });
}

/** Collective. An equal share of the files' bytes. A packed file goes whole to the location that has its first byte. */
async function myRanges(
  stage: Stage,
  names: string[],
  describe: (file: ListedFile) => StoredFile,
): Promise<ByteRange[]> {
  const files = await together(stage.gang, "opening files", (team) => shareFiles(team, names, describe));
  // An empty file counts as one byte, so that some location opens it.
  const sizes = files.map((file) => Math.max(1, file.size));
  const total = sizes.reduce((sum, size) => sum + size, 0);
  let { start, end } = evenSpan(total, stage.rank, stage.size);
  const ranges: ByteRange[] = [];
  for (const [index, file] of files.entries()) {
    const size = sizes[index]!;
    const isPacked = file.packing !== undefined;
    if (end > Math.max(0, start) && start < (isPacked ? 1 : size)) {
      ranges.push({ ...file, start: Math.max(0, start), end: isPacked || end >= size ? Infinity : end });
    }
    start -= size;
    end -= size;
  }
  return ranges;
}

/** The records that start in the range. */
function* recordsIn(range: ByteRange, recordBytes: number, blockBytes: number): Generator<Block> {
  const roundUp = (offset: number) => Math.ceil(offset / recordBytes) * recordBytes;
  const end = roundUp(range.end);
  let position = roundUp(range.start);
  using source = openBytes(range, position, Infinity);
  while (position < end) {
    const buffer = allocateBytes(Math.min(end - position, roundUp(blockBytes)));
    const bytes = buffer.subarray(0, fill(source, buffer));
    if (bytes.length === 0) return;
    position += bytes.length;
    if (bytes.length % recordBytes !== 0) {
      throw new FormatError(range.path, undefined, `its ${position} bytes are not whole records of ${recordBytes}`);
    }
    const bounds = new Int32Array((2 * bytes.length) / recordBytes);
    for (let i = 0; i < bounds.length; i++) bounds[i] = ((i + 1) >> 1) * recordBytes;
    yield sliceBlock("bytes", { bytes, bounds });
  }
}
