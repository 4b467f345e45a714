import { checkInteger, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { seededRandom } from "../../../actors/base/random";
import type { Team } from "../../../actors/team/team";
import { MAX_DIMENSIONS } from "../hierarchy/point-set";
import { checkNumbers, isList, packRows } from "../numbers";

/** One location's share of some rows. Inputs are in the unit cube, and targets in [-1, 1]. */
export interface Samples {
  readonly rows: Float64Array;
  readonly targets: Float64Array;
  /** The rows on all locations together. */
  readonly total: number;
}

/** The box that becomes the unit cube, and the target that a value u on the grid stands for: `offset + scale * u`. */
export interface Scaling {
  readonly lows: readonly number[];
  readonly highs: readonly number[];
  readonly offset: number;
  readonly scale: number;
}

/** Clamps to the box. A constant input lies at the centre, where no finer function sees it. */
export function toUnit(x: number, low: number, high: number): number {
  // Halves, because the difference of two finite numbers can overflow.
  const width = high / 2 - low / 2;
  return width > 0 ? Math.min(1, Math.max(0, (x / 2 - low / 2) / width)) : 0.5;
}

/** What some locations' rows come to. */
interface Survey {
  readonly count: number;
  /** The least and the greatest length of a row. */
  readonly widths: readonly [number, number];
  readonly inputs: Ranges;
  readonly output: Ranges;
}

function joinSurveys(a: Survey, b: Survey): Survey {
  if (a.count === 0 || b.count === 0) return a.count === 0 ? b : a;
  return {
    count: a.count + b.count,
    widths: [Math.min(a.widths[0], b.widths[0]), Math.max(a.widths[1], b.widths[1])],
    inputs: joinRanges(a.inputs, b.inputs),
    output: joinRanges(a.output, b.output),
  };
}

/** Collective, and a vote. Checks and scales the rows. `first` counts earlier ranks' rows. */
export async function scaleSamples(team: Team, givenRows: unknown, givenTargets: unknown) {
  const where = team.size > 1 ? `fitRegression on rank ${team.rank}` : "fitRegression";
  if (!Array.isArray(givenRows))
    throw new ArgumentError(`${where}: rows must be an array of rows; got ${show(givenRows)}`);
  const width = isList(givenRows[0]) ? givenRows[0].length : 1;
  checkInteger(`${where}: the number of inputs in a row`, width, 1, MAX_DIMENSIONS);
  const rows = packRows(`${where}: rows`, givenRows, width);
  checkNumbers(() => `${where}: targets`, givenTargets, givenRows.length);
  const targets = new Float64Array(givenTargets as ArrayLike<number>);

  const { count, widths, inputs, output } = await team.agree<Survey>(
    { count: targets.length, widths: [width, width], inputs: ranges(rows, width), output: ranges(targets, 1) },
    joinSurveys,
  );
  if (count === 0) throw new ArgumentError("fitRegression: no location has any rows");
  if (widths[0] !== widths[1]) {
    throw new ArgumentError(`fitRegression: rows must be equally long on all locations; got ${widths.join(" and ")}`);
  }
  const [least, most] = [output.lows[0]! / 2, output.highs[0]! / 2];
  const scaling: Scaling = { ...inputs, offset: least + most, scale: most - least };
  scaleInPlace(rows, targets, scaling);
  const samples: Samples = { rows, targets, total: count };
  return { samples, scaling, first: await team.gang.exclusiveScan(targets.length, (a, b) => a + b, 0) };
}

function scaleInPlace(rows: Float64Array, targets: Float64Array, { lows, highs, offset, scale }: Scaling): void {
  for (let at = 0; at < rows.length; at += lows.length) {
    for (let k = 0; k < lows.length; k++) rows[at + k] = toUnit(rows[at + k]!, lows[k]!, highs[k]!);
  }
  for (let row = 0; row < targets.length; row++) targets[row] = (targets[row]! - offset) / (scale || 1);
}

const HELD_OUT_OF = 5;

/**
 * Holds out one row of each whole run of five, in rank order, so the choice does not depend on the location count.
 * Its place in the run is random, or data with a period of five would lose one phase.
 */
export function holdOut(samples: Samples, dimensions: number, first: number): { training: Samples; heldOut: Samples } {
  const runs = Math.floor(samples.total / HELD_OUT_OF);
  const kept: number[] = [];
  const held: number[] = [];
  let chosen = -1;
  for (let row = 0; row < samples.targets.length; row++) {
    const place = (first + row) % HELD_OUT_OF;
    const run = (first + row - place) / HELD_OUT_OF;
    if (row === 0 || place === 0) chosen = run < runs ? Math.floor(seededRandom(run)() * HELD_OUT_OF) : -1;
    (place === chosen ? held : kept).push(row);
  }

  function pick(picked: number[], total: number): Samples {
    const rows = new Float64Array(picked.length * dimensions);
    const targets = new Float64Array(picked.length);
    for (let to = 0; to < picked.length; to++) {
      const from = picked[to]!;
      targets[to] = samples.targets[from]!;
      for (let k = 0; k < dimensions; k++) rows[to * dimensions + k] = samples.rows[from * dimensions + k]!;
    }
    return { rows, targets, total };
  }
  return { training: pick(kept, samples.total - runs), heldOut: pick(held, runs) };
}

interface Ranges {
  readonly lows: number[];
  readonly highs: number[];
}

function ranges(rows: Float64Array, width: number): Ranges {
  const lows = new Float64Array(width).fill(Infinity);
  const highs = new Float64Array(width).fill(-Infinity);
  for (let at = 0; at < rows.length; at += width) {
    for (let k = 0; k < width; k++) {
      const x = rows[at + k]!;
      if (x < lows[k]!) lows[k] = x;
      if (x > highs[k]!) highs[k] = x;
    }
  }
  return { lows: [...lows], highs: [...highs] };
}

function joinRanges(a: Ranges, b: Ranges): Ranges {
  return {
    lows: a.lows.map((low, k) => Math.min(low, b.lows[k]!)),
    highs: a.highs.map((high, k) => Math.max(high, b.highs[k]!)),
  };
}
