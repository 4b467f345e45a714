import { readBytes, type StoredFile } from "../byte-source";
import { packingOfContent } from "./packing";

/** The first bytes of files that are not text, and what a user can do with each. */
const MARKS = [
  ["\xff\xfe\0\0", "UTF-32; save it as UTF-8"],
  ["\0\0\xfe\xff", "UTF-32; save it as UTF-8"],
  ["PK\x03\x04", "a zip archive or a workbook; unpack it, or save the sheet as CSV"],
  ["\xd0\xcf\x11\xe0", "an Office document; save it as text or CSV"],
  ["\xfd7zXZ\0", "packed with xz; only gzip and zstd are unpacked"],
  ["\x04\x22\x4d\x18", "packed with LZ4; only gzip and zstd are unpacked"],
  ["ARROW1\0", "an Arrow or Feather file; save it as Parquet or CSV"],
  ["FEA1\0", "an Arrow or Feather file; save it as Parquet or CSV"],
  ["\xff\xff\xff\xff", "an Arrow stream; save it as Parquet or CSV"],
  ["SQLite format 3\0", "an SQLite database; query it with bun:sqlite, or export a table as CSV"],
  ["MATLAB 5.0 MAT-file", "a MATLAB file; save the matrix as .npy, Matrix Market or CSV"],
  ["MATLAB 7.3 MAT-file", "a MATLAB file; save the matrix as .npy, Matrix Market or CSV"],
  ["\x89HDF\r\n", "an HDF5 file; save the data as .npy, Parquet or CSV"],
  ["\x93NUMPY", "a NumPy .npy array; read it with DMatrix.read or DArray.read"],
  ["PGDSET\r\n", "a dataset that writeBinary wrote; read it with Dataset.readBinary"],
  ["%PDF-", "a PDF document"],
] as const;

/** Local. A file's first unpacked bytes, one to a character. */
export function headOf(file: StoredFile): string {
  return readBytes(file, 0, 1024).toString("latin1");
}

/** What a file that starts with `head` is, if it is of a known kind other than text. It follows "the file is". */
export function kindOfHead(head: string): string | undefined {
  // A column may be named PAR1, but no control character follows that.
  if (/^PAR[1E]/.test(head) && /[^\t\n\r -\xff]/.test(head.slice(4, 24))) {
    return "a Parquet file; read it with Dataset.readParquet";
  }
  if (/^BZh\d1AY&SY/.test(head)) return "packed with bzip2; only gzip and zstd are unpacked";
  if (head.startsWith("ustar", 257) && head.includes("\0")) return "a tar archive; unpack it first";
  const packing = packingOfContent(head);
  if (packing !== undefined) return `still packed with ${packing}; unpack it first`;
  return MARKS.find(([mark]) => head.startsWith(mark))?.[1];
}
