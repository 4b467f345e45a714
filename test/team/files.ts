import { scratch } from "../support/scratch";

/** For the files that the table's calls read and write. It lasts as long as the process. */
export const folder = scratch();
process.on("exit", () => folder[Symbol.dispose]());
