import { checkChoice, checkInteger, checkOptions } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import { checkGang, probeOf } from "../../../actors/gang/internals";
import { type Team, together } from "../../../actors/team/team";
import { warnOnce } from "../../formats/warn";
import { BASES, type Basis, MAX_LEVEL } from "../hierarchy/basis";
import { regularPointCount, regularPoints } from "../hierarchy/generate";
import { MAX_COORDINATES } from "../hierarchy/point-set";
import { checkAtLeast } from "../numbers";
import { LeastSquares } from "./least-squares";
import { createModel, type RegressionModel } from "./model";
import { holdOut, scaleSamples } from "./samples";
import { search } from "./search";

export interface RegressionOptions {
  /** Default `"modified"`. */
  readonly basis?: Basis;
  /** The level of the regular grid that refinement starts from. Default: 2, or more if there are few inputs. */
  readonly level?: number;
  /** The weight of the regulariser against the mean squared error. Default: the best on held-out rows. */
  readonly lambda?: number;
  /** The most refinement steps. Each grows the grid by about a quarter. Default: until held-out rows stop gaining. */
  readonly refinements?: number;
  /** The largest grid. Default 1,000, or twice the starting grid if that is more. */
  readonly maxPoints?: number;
  /** The rows that a new basis function must cover to be worth adding. Default 3. */
  readonly minSupport?: number;
}

/**
 * Collective. Fits a sparse grid to the rows of all locations by regularised least squares, and gives each location
 * the same model. A location may have no rows. A fifth of the rows choose the grid and lambda; the last fit uses all.
 *
 * Rows never travel. Bad rows on one location are an ArgumentError on all.
 */
export async function fitRegression(
  gang: Gang,
  rows: readonly ArrayLike<number>[],
  targets: ArrayLike<number>,
  options: RegressionOptions = {},
): Promise<RegressionModel> {
  checkGang(gang);
  return together(gang, "fitRegression", (team) => fit(team, rows, targets, options));
}

async function fit(team: Team, rows: unknown, targets: unknown, options: RegressionOptions): Promise<RegressionModel> {
  const checked = checkedOptions(options);
  team.alike(JSON.stringify({ ...checked, level: options.level, maxPoints: options.maxPoints }), "the options");
  const { basis, lambda, refinements, minSupport } = checked;
  const { samples, scaling, first } = await scaleSamples(team, rows, targets);
  const { gang } = team;
  const dimensions = scaling.lows.length;
  const level = options.level ?? startingLevel(dimensions, basis, samples.total, options.maxPoints);
  const set = regularPoints(dimensions, level, basis);
  const maxPoints = Math.min(
    options.maxPoints ?? Math.max(1000, 2 * set.size),
    Math.floor(MAX_COORDINATES / dimensions / 2),
  );
  if (set.size > (options.maxPoints ?? Infinity)) {
    throw new ArgumentError(
      `fitRegression: the grid of level ${level} has ${set.size} points, but maxPoints is ${options.maxPoints}`,
    );
  }

  const split = lambda === undefined || refinements > 0 ? holdOut(samples, dimensions, first) : undefined;
  const choice = split?.heldOut.total
    ? await search(gang, set, split, { lambda, refinements, maxPoints, minSupport })
    : undefined;
  if (choice !== undefined) set.truncate(choice.size);
  const chosenLambda = choice?.lambda ?? lambda ?? 1e-6;

  const end = probeOf(gang).begin("solver", "regression on all rows");
  const problem = new LeastSquares(gang, set, samples);
  const surpluses = await problem.solve(chosenLambda);
  if (problem.shortfall !== undefined) {
    warnOnce(
      gang,
      `fitRegression: the solver did not converge on a grid of ${set.size} points: its relative residual is ` +
        `${problem.shortfall.toPrecision(2)}, not 1e-8, so a closer fit may exist; raise lambda, or lower level or maxPoints`,
    );
  }
  const trainingRmse = scaling.scale * Math.sqrt(await problem.meanSquaredError(surpluses, samples));
  end({ points: set.size, items: samples.targets.length });

  return createModel({
    basis,
    ...scaling,
    nodes: [...set.nodes.subarray(0, set.size * dimensions)],
    surpluses: [...surpluses],
    summary: {
      rows: samples.total,
      lambda: chosenLambda,
      refinements: choice?.refinements ?? 0,
      trainingRmse,
      ...(choice && { validationRmse: scaling.scale * Math.sqrt(choice.error) }),
    },
  });
}

function checkedOptions(options: RegressionOptions) {
  checkOptions("fitRegression", options, ["basis", "level", "lambda", "refinements", "maxPoints", "minSupport"]);
  if (options.level !== undefined) checkInteger("fitRegression: level", options.level, 1, MAX_LEVEL);
  if (options.maxPoints !== undefined) checkInteger("fitRegression: maxPoints", options.maxPoints, 1);
  return {
    basis: checkChoice("fitRegression: basis", options.basis ?? "modified", BASES),
    lambda: options.lambda === undefined ? undefined : checkAtLeast("fitRegression: lambda", options.lambda, 0),
    refinements: checkInteger("fitRegression: refinements", options.refinements ?? Number.MAX_SAFE_INTEGER, 0),
    minSupport: checkInteger("fitRegression: minSupport", options.minSupport ?? 3, 0),
  };
}

/** Refinement sees one level ahead, so with few inputs it starts fine enough to notice a narrow feature. */
function startingLevel(dimensions: number, basis: Basis, rows: number, maxPoints = Infinity): number {
  const pointsAt = (level: number) => regularPointCount(dimensions, level, basis);
  if (pointsAt(2) > maxPoints) return 1;
  let level = 2;
  while (pointsAt(level + 1) <= Math.min(rows / 16, 64, maxPoints)) level++;
  return level;
}
