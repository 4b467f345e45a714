/** One level per axis, each from 0. */
export type Level = readonly number[];

export const keyOf = (level: Level): string => String.fromCharCode(...level);

/** The key of the level that differs by `step` on one axis. */
export const shiftKey = (key: string, axis: number, step: number): string =>
  key.slice(0, axis) + String.fromCharCode(key.charCodeAt(axis) + step) + key.slice(axis + 1);

export const normOf = (level: Level): number => level.reduce((sum, entry) => sum + entry, 0);

/** The levels that are one lower on one axis. */
export function predecessorsOf(level: Level): Level[] {
  const predecessors: Level[] = [];
  for (let k = 0; k < level.length; k++) if (level[k]! > 0) predecessors.push(level.with(k, level[k]! - 1));
  return predecessors;
}
