import { checkChoice, checkFunction, checkInteger, checkOptions } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import { checkGang, probeOf } from "../../../actors/gang/internals";
import { TaskError } from "../../../actors/paragraph/errors";
import { type Team, together } from "../../../actors/team/team";
import type { Path } from "../../formats/list-files";
import { MAX_DIMENSIONS } from "../hierarchy/point-set";
import { countPoints, levelsOfNorm } from "../level-vectors";
import { readStored, writeStored } from "../stored";
import { type AdaptiveLevelOptions, planAdaptive } from "./adaptive";
import { Differences } from "./differences";
import { Domain, type DomainOptions } from "./domain";
import { type Batch, checkBounds, checkTotalPoints, MAX_NORM, type Plan, planListed, planRegular } from "./plans";
import { addedCount } from "./rules";
import { type GridFunction, type OnProgress, Sampler } from "./sampler";
import { formatStatistics, type LevelStatistics, withCoefficients } from "./statistics";

const FORMAT = { format: "paragang-levels", version: 1 };

const levelsOf = (batch: Batch) => batch.map(({ level }) => level);

export interface CombinationOptions extends DomainOptions {
  /** A level's norm is what it adds to the `"integral"` (the default), or its largest surplus for the `"interpolant"`. */
  readonly goal?: "integral" | "interpolant";
}

/** Give at least one bound. Adding stops at the first level that would pass one; it does not look for a cheaper level. */
export interface RegularLevelOptions {
  /** The largest sum of a level's entries. */
  readonly maxNorm?: number;
  /** The most new points in this call. */
  readonly maxPoints?: number;
}

/**
 * The integral and the interpolant of a costly function, by the combination technique on nested points.
 *
 * Calls that add levels are collective and resolve to the number of levels added. They evaluate the function once per
 * new point, on whichever location is free. Every location then holds the whole result, which does not depend on how
 * many there are. If the function throws or gives no finite number, the call rejects everywhere, and the values that
 * were found are kept for the next call. All other calls are local.
 */
export class CombinationGrid {
  readonly #gang: Gang;
  readonly #domain: Domain;
  readonly #goal: "integral" | "interpolant";
  readonly #differences: Differences;
  readonly #sampler: Sampler;
  readonly #added: Omit<LevelStatistics, "coefficient">[] = [];
  #size = 0;
  #adding = false;

  /** Local. The grid starts with no levels. `f` may be async, and must not make collective calls. */
  constructor(gang: Gang, f: GridFunction, options: CombinationOptions) {
    checkGang(gang);
    checkFunction("CombinationGrid: f", f);
    checkOptions("CombinationGrid", options ?? null, ["dimensions", "points", "bounds", "goal"]);
    this.#gang = gang;
    this.#domain = new Domain(options);
    this.#goal = checkChoice("CombinationGrid: goal", options.goal ?? "integral", ["integral", "interpolant"]);
    this.#differences = new Differences(this.#domain.rules);
    this.#sampler = new Sampler(f, this.#domain, this.#differences);
  }

  /** The levels whose entries sum to at most `maxNorm`, in the order that `addRegularLevels` takes them. */
  static regularLevels(dimensions: number, maxNorm: number): number[][] {
    checkInteger("regularLevels: dimensions", dimensions, 1, MAX_DIMENSIONS);
    checkTotalPoints(countPoints(dimensions, checkInteger("regularLevels: maxNorm", maxNorm, 0, MAX_NORM), () => 1));
    return Array.from({ length: maxNorm + 1 }, (_, norm) => [...levelsOfNorm(dimensions, norm)]).flat();
  }

  get dimensions(): number {
    return this.#domain.dimensions;
  }

  /** The number of points. */
  get size(): number {
    return this.#size;
  }

  /** Collective. Adds the given levels, and any below them that are missing. */
  async addLevels(levels: readonly (readonly number[])[]): Promise<number> {
    return this.#follow("addLevels", () =>
      planListed(this.#differences, this.#domain.checkLevels("addLevels: levels", levels)),
    );
  }

  /** Collective. Adds the missing levels in the order of their entries' sums: (0, 0), (1, 0), (0, 1), (2, 0), ... */
  async addRegularLevels(options: RegularLevelOptions): Promise<number> {
    return this.#follow("addRegularLevels", () => {
      checkOptions("addRegularLevels", options, ["maxNorm", "maxPoints"]);
      const [maxNorm, maxPoints] = checkBounds("addRegularLevels", "maxNorm", options?.maxNorm, options?.maxPoints);
      if (maxPoints === Infinity) checkTotalPoints(this.regularSize(maxNorm));
      return planRegular(this.#differences, maxNorm, maxPoints);
    });
  }

  /** Collective. Adds the levels of highest priority among those whose predecessors have started. */
  async addAdaptiveLevels(options: AdaptiveLevelOptions): Promise<number> {
    return this.#follow("addAdaptiveLevels", () => planAdaptive(this.#differences, options), options);
  }

  /** Collective. Adds the levels of a file from `saveLevels`, which rank 0 reads. */
  async loadLevels(path: Path): Promise<number> {
    const read = () => readStored(path, FORMAT, ({ levels }) => this.#domain.checkLevels("levels", levels));
    return this.#follow("loadLevels", async (team) => planListed(this.#differences, await team.decide(read)));
  }

  /** Writes the levels as JSON, without the function's values, so that they can serve another function. */
  saveLevels(path: Path): void {
    writeStored(path, FORMAT, { levels: this.levels() });
  }

  /** The integral over the bounds. It is 0 with no levels. */
  integral(): number {
    return this.#added.reduce((sum, { difference }) => sum + difference, 0);
  }

  /** The interpolant at a position within the bounds. */
  evaluate(position: ArrayLike<number>): number {
    return this.#differences.evaluate(this.#domain.toUnit("evaluate: position", position));
  }

  /** One row per level, in the order they were added. */
  levels(): number[][] {
    return this.#added.map(({ level }) => [...level]);
  }

  /** One row per point, each once, in the order they were added. */
  points(): number[][] {
    return this.#added.flatMap(({ level, newPoints }) =>
      Array.from({ length: newPoints }, (_, point) =>
        this.#domain.fromUnit(this.#differences.positionOf(level, point)),
      ),
    );
  }

  /** How many points the regular levels up to `maxNorm` have. It evaluates nothing. */
  regularSize(maxNorm: number): number {
    return countPoints(this.dimensions, checkInteger("maxNorm", maxNorm, 0, MAX_NORM), (k, level) => {
      const rule = this.#domain.rules[k]!;
      return level > rule.maxLevel ? 0 : addedCount(rule, level);
    });
  }

  /** One entry per level, in the order they were added. */
  statistics(): LevelStatistics[] {
    return withCoefficients(this.#added);
  }

  /** The statistics as a table. */
  toString(): string {
    return formatStatistics(this.statistics());
  }

  async #follow(
    call: string,
    makePlan: (team: Team) => Plan | Promise<Plan>,
    adaptive?: AdaptiveLevelOptions,
  ): Promise<number> {
    const probe = probeOf(this.#gang);
    const [levelsBefore, sizeBefore, wasAdding] = [this.#added.length, this.#size, this.#adding];
    this.#adding = true;
    try {
      await together(this.#gang, `CombinationGrid.${call}`, async (team) => {
        if (wasAdding) throw new ArgumentError("CombinationGrid: levels are still being added; await that call first");
        team.alike(`${this.#domain.description}, goal ${this.#goal}, ${this.#size} points`, "the grid");
        const plan = await makePlan(team);
        const { maxPoints: budget, maxLevels, batch: room, weight, priority } = adaptive ?? {};
        const isUsers = typeof priority === "function";
        team.alike(JSON.stringify([budget, maxLevels, room, weight, isUsers || priority]), "the options");
        let batch = plan(this.#added, this.#size);
        await this.#sampler.agreeOn(team, levelsOf(batch));
        while (batch.length > 0) {
          const done = this.#size - sizeBefore;
          await this.#addBatch(team, batch, (more, of) =>
            probe.progress("function values", done + more, budget ?? done + of),
          );
          batch = plan(this.#added.slice(-batch.length), this.#size);
          // From the same options and values, only a priority of the user's can choose differently.
          if (isUsers) await this.#sampler.agreeOn(team, levelsOf(batch));
        }
      });
    } catch (error) {
      throw error instanceof TaskError ? error.cause : error;
    } finally {
      probe.progressDone();
      if (!wasAdding) this.#adding = false;
    }
    return this.#added.length - levelsBefore;
  }

  async #addBatch(team: Team, batch: Batch, onProgress: OnProgress): Promise<void> {
    const levels = levelsOf(batch);
    const points = levels.reduce((sum, level) => sum + this.#differences.newPoints(level), 0);
    checkTotalPoints(this.#size + points);
    const end = probeOf(this.#gang).begin("solver", "combination levels");
    const blocks = await this.#sampler
      .sample(team, levels, onProgress)
      .finally(() => end({ levels: levels.length, points }));

    const round = (this.#added.at(-1)?.round ?? -1) + 1;
    for (const [i, { level, priority }] of batch.entries()) {
      const { surpluses, integral } = this.#differences.add(level, blocks[i]!);
      const difference = this.#domain.timesVolume(integral);
      const norm =
        this.#goal === "integral"
          ? Math.abs(difference)
          : surpluses.reduce((most, x) => Math.max(most, Math.abs(x)), 0);
      const sizes = { points: this.#differences.allPoints(level), newPoints: surpluses.length };
      this.#added.push({ level, round, ...sizes, difference, norm, priority });
    }
    this.#size += points;
  }
}
