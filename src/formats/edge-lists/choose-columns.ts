import { isNumeric } from "../csv/cells";
import { listNames } from "../csv/dialects";
import { FormatError, quote } from "../errors";
import { type WeightRule, weightRule } from "./collector";
import { type ColumnRoles, rolesOf, weightOf, wordsOfName } from "./column-names";
import type { EdgeFileOptions } from "./edge-file";
import type { Statements } from "./statements";

/** What the top of a file shows of its columns. */
export interface ColumnHead {
  readonly path: string;
  /** From a header. */
  readonly names: readonly string[] | undefined;
  /** The first edge's. */
  readonly cells: readonly string[];
}

export interface ChosenColumns {
  readonly source: number;
  readonly target: number;
  readonly weight: number;
  readonly rule: WeightRule;
  /** Whether names, a statement in the file or an option tell which columns are the ends. */
  readonly areEndsKnown: boolean;
  /** If a column of more than two was picked or left out by a guess: a warning that says so. */
  warning(weighted: boolean): string | undefined;
}

const NO_WEIGHT = /^(?:id|key|index|column|unnamed|year|month|day|date|time|timestamp|ts|t|unixts|type|label)s?$/;

/** Local. The columns of the ends and the weights: by option, or else by name, or else by position. */
export function chooseColumns(head: ColumnHead, stated: Statements, options: EdgeFileOptions): ChosenColumns {
  const { path, cells } = head;
  const names = head.names ?? stated.names;
  const roles = withOptions(head, names, rolesOf(names ?? []), options);
  const { source, target } = roles;
  const isChosen = options.columns?.weight !== undefined;
  const others = [...cells.keys()].filter((column) => column !== source && column !== target);
  const byPosition = others[0] ?? Math.max(source, target) + 1;
  const weight = isChosen ? roles.weight : (stated.weight ?? (roles.weight >= 0 ? roles.weight : byPosition));

  const byName = roles.weight >= 0 && (roles.weightIs === "hinted" ? undefined : true);
  // A comment such as `# i j x` may not be meant to name columns, so it does not rule weights out.
  const areNamed =
    head.names !== undefined || (names !== undefined && names.length > 2 && (roles.recognised || byName));
  const isStated = head.names === undefined && stated.weighted !== undefined;
  const rule = weightRule(options.weighted, isChosen || (isStated ? stated.weighted : areNamed ? byName : undefined));

  const isUsual = names === undefined && (stated.isStandard || options.format === "edge-list");
  const areEndsKnown =
    roles.recognised ||
    roles.paired ||
    isUsual ||
    (names === undefined && (isStated || options.weighted !== undefined));
  const label = (column: number) => (names?.[column] === undefined ? `column ${column + 1}` : quote(names[column]));
  const mayBeWeights = (column: number) =>
    isNumeric(cells[column]!) && !wordsOfName(names?.[column] ?? "").some((word) => NO_WEIGHT.test(word));

  function areWeightsKnown(weighted: boolean): boolean {
    if (isChosen || isStated || isUsual) return true;
    if (!weighted) return options.weighted === false || !others.some(mayBeWeights);
    return roles.weight >= 0
      ? roles.weightIs !== "contested"
      : options.weighted === true && (others.length === 1 || !names);
  }

  function warning(weighted: boolean): string | undefined {
    if (cells.length <= 2 || (areEndsKnown && areWeightsKnown(weighted))) return undefined;
    const weights = `${weighted ? label(weight) : "none"} for the weights`;
    const way =
      names === undefined
        ? `weighted: ${weighted} if that is right, or else the columns option`
        : "the columns and weighted options";
    return `${path}: of ${cells.length} columns, ${label(source)} is taken for the source, ${label(target)} for the target and ${weights}; give ${way}`;
  }
  return { source, target, weight, rule, areEndsKnown, warning };
}

function withOptions(
  { path, cells }: ColumnHead,
  names: readonly string[] | undefined,
  found: ColumnRoles,
  { columns = {} }: EdgeFileOptions,
): ColumnRoles {
  function columnOf(role: "source" | "target" | "weight"): number | undefined {
    const wanted = columns[role];
    if (wanted === undefined) return undefined;
    const column = typeof wanted === "number" ? wanted : (names?.indexOf(wanted) ?? -1);
    const width = Math.max(cells.length, names?.length ?? 0);
    if (column >= 0 && (column < width || width === 0)) return column;
    const present = names === undefined ? `there are ${width}, counted from 0` : `the columns are ${listNames(names)}`;
    throw new FormatError(path, undefined, `there is no column ${JSON.stringify(wanted)} for the ${role}; ${present}`);
  }
  const [source, target, weight] = [columnOf("source"), columnOf("target"), columnOf("weight")];
  const ends = { source: source ?? found.source, target: target ?? found.target };
  if (ends.source === ends.target) {
    const column = `the column ${quote(names?.[ends.source] ?? String(ends.source))}`;
    throw new FormatError(path, undefined, `${column} is both source and target; name both in the columns option`);
  }
  const weights = weight === undefined ? weightOf(names ?? [], ends.source, ends.target) : { weight };
  return { ...found, ...ends, ...weights, recognised: found.recognised || (source ?? target) !== undefined };
}
