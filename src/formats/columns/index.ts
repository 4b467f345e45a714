export * from "./block";
export { concatBatches } from "./concat";
export { bytesOfBatch, decodedBytes, footprint, unpackedBytes } from "./footprint";
export { pack, packAlike, packPrimitives } from "./pack";
export { type RowLoop, runRowLoop } from "./rows";
export { decoded, indexable, itemAt, rangeOf, select, selectIntegers, spellOut } from "./select";
export { arrayOf, collect, eachItem, itemsOf } from "./unpack";
