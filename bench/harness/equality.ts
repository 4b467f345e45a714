const isList = (value: unknown): value is ArrayLike<unknown> => Array.isArray(value) || ArrayBuffer.isView(value);
const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype;

/** Where and how two results differ, or undefined. */
function difference(ours: unknown, theirs: unknown, tolerance: number): string | undefined {
  if (typeof ours === "number" && typeof theirs === "number") {
    const allowed = tolerance * Math.max(Math.abs(ours), Math.abs(theirs));
    const isClose = Number.isFinite(allowed) && Math.abs(ours - theirs) <= allowed;
    if (isClose || Object.is(ours, theirs)) return undefined;
  } else if (isList(ours) && isList(theirs)) {
    if (ours.length !== theirs.length) return `.length: ours is ${ours.length}, the peer's is ${theirs.length}`;
    for (let index = 0; index < ours.length; index++) {
      const found = difference(ours[index], theirs[index], tolerance);
      if (found) return `[${index}]${found}`;
    }
    return undefined;
  } else if (isRecord(ours) && isRecord(theirs)) {
    for (const key of new Set([...Object.keys(ours), ...Object.keys(theirs)])) {
      const found = difference(ours[key], theirs[key], tolerance);
      if (found) return `.${key}${found}`;
    }
    return undefined;
  } else if (ours !== undefined && Bun.deepEquals(ours, theirs)) return undefined;
  return `: ours is ${Bun.inspect(ours).slice(0, 200)}, the peer's is ${Bun.inspect(theirs).slice(0, 200)}`;
}

/**
 * Throws unless both sides computed the same. Numbers may differ by the relative `tolerance`; arrays and typed arrays
 * compare by element. `undefined` equals nothing, so that a misspelt field cannot pass.
 */
export function checkEqual(what: string, ours: unknown, theirs: unknown, { tolerance = 0 } = {}): void {
  const found = difference(ours, theirs, tolerance);
  if (found) throw new Error(`results differ at ${what}${found}`);
}
