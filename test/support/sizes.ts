/** Set by `npm run test:full` and `npm run test:slow`. */
export const isFullSize = process.env.FULL_SIZE_TESTS === "1";

/** A size for `npm test`, and a larger one for `npm run test:full`. */
export const sized = <Size>(quick: Size, full: Size) => (isFullSize ? full : quick);

/** Of several location counts in rising order, `npm test` takes the three smallest. */
export const trimmed = (counts: number[]) => sized(counts.slice(0, 3), counts);
