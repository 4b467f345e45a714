/*
 * Every entry point of the package loads this first. It lists this copy of paragang on the global object, where the
 * start of a bundled pool's process finds it, and where a second installed copy is noticed.
 */
import { type Copy, copiesLoaded, IS_BUNDLED } from "../base/copies";

/** The file that holds this copy. */
export const ENTRY_URL = import.meta.url;

const copies = copiesLoaded();
const own: Copy = {
  url: ENTRY_URL,
  bundled: IS_BUNDLED,
  serve: async () => (await import("./pool-location")).serveAsPoolLocation(),
};
// Under --hot the same copy is loaded again.
const earlier = copies.findIndex(({ url }) => url === own.url);
if (earlier >= 0) copies[earlier] = own;
else {
  const other = copies.find(({ bundled }) => !bundled);
  copies.push(own);
  if (other !== undefined && !IS_BUNDLED) require("./two-copies").warnOfTwoCopies();
}

if (copies.stopLoading) {
  copies.stopLoading = false;
  throw new Error("a location loads the host's bundle for paragang alone, and runs none of the rest");
}
