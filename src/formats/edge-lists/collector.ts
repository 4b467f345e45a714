import type { Team } from "../../../actors/team/team";
import { type FormatError, quote } from "../errors";
import type { TextBlock } from "../text/blocks";
import { parseInteger } from "../text/numbers";
import { warnOnce } from "../warn";
import { EdgeBuffer } from "./edge-buffer";
import type { EdgeFile, EdgeFileOptions } from "./edge-file";
import { IdTable, spellsInteger } from "./id-table";
import { IntegerEdges } from "./integer-edges";

const ZERO = 48;
const MINUS = 45;
/** How a spreadsheet saves a number of twelve digits or more. Different ids would become one. */
const ROUNDED = /^\d[.,]\d{1,5}E\+[1-9]\d$/;
/** If integer ids outnumber names by this factor, the names are more likely damage than real ids. */
const SUSPICIOUS_RATIO = 4;

/** `"guessed"`: a column that nothing describes, which counts as weights if it holds a number on every line. */
export type WeightRule = "required" | "guessed" | "ignored";

export function weightRule(option: boolean | undefined, stated: boolean | undefined): WeightRule {
  const weighted = option ?? stated;
  if (weighted === undefined) return "guessed";
  return weighted ? "required" : "ignored";
}

/** The integer in `bytes[start..end)`, if it is spelled as `String` spells it. */
export function plainInteger(bytes: Uint8Array, start: number, end: number): number | undefined {
  const lead = bytes[bytes[start] === MINUS ? start + 1 : start]!;
  return lead > ZERO || end === start + 1 ? parseInteger(bytes, start, end) : undefined;
}

/** Gathers the edges of a format in which the ids, and perhaps the weights, become known only line by line. */
export class Collector {
  readonly edges = new EdgeBuffer();
  readonly table = new IdTable();
  /** The quick way into `edges` for those between two integers. */
  readonly integerEdges = new IntegerEdges(this.table, this.edges);
  /** How often an id was no integer. */
  nameCount = 0;
  /** Set by a format that lists each name once, so that few names among many edges are no sign of damage. */
  areNamesMeant = false;
  private readonly options: EdgeFileOptions;
  private firstName: (() => FormatError) | undefined;
  private firstWithoutWeight: (() => FormatError) | undefined;

  constructor(options: EdgeFileOptions) {
    this.options = options;
  }

  /** The code of an id that is not a plain integer, which stands at `offset`. */
  codeOfText(text: string, block: TextBlock, offset: number): number {
    if (ROUNDED.test(text) && this.options.ids !== "string") {
      const ways = 'save the column as text, or give ids: "string"';
      throw block.errorAt(offset, `the id ${quote(text)} has lost digits, as in a spreadsheet; ${ways}`);
    }
    if (!spellsInteger(text)) {
      this.nameCount++;
      this.firstName ??= block.errorLater(offset, `the id ${quote(text)} is no integer below 2^53`);
      if (this.options.ids === "number") throw this.firstName();
    }
    return this.table.codeOfName(text);
  }

  get hasMissedWeight(): boolean {
    return this.firstWithoutWeight !== undefined;
  }

  /** Notes that a guessed column of weights has no number on the line at `offset`. */
  missWeight(block: TextBlock, offset: number): void {
    this.firstWithoutWeight ??= block.errorLater(
      offset,
      "this edge has no weight, though others have; add one, or give weighted: false",
    );
  }

  /** Collective. Settles whether ids are numbers and whether edges have weights. `lines` counts all locations' edges. */
  async finish(team: Team, directed: boolean | undefined, rule: WeightRule): Promise<EdgeFile & { lines: number }> {
    this.integerEdges.flush();
    const { edges, table, options, nameCount, firstName, firstWithoutWeight } = this;
    const own = [edges.length, edges.weightCount, nameCount, Number(this.hasMissedWeight)];
    const [lines = 0, weights = 0, names = 0, missed = 0] = await team.agree(own, (a, b) => a.map((n, k) => n + b[k]!));
    // Finding an error's line reads the file up to there, so only the lowest rank that has the error does it.
    const firstOf = async (error: (() => FormatError) | undefined) => {
      const rank = await team.agree(error === undefined ? team.size : team.rank, Math.min);
      return (await team.agree(rank === team.rank ? error!() : undefined, (a, b) => a ?? b))!;
    };

    if (names > 0 && options.ids === undefined && !this.areNamesMeant && names * SUSPICIOUS_RATIO < 2 * lines) {
      const { message } = await firstOf(firstName);
      warnOnce(team.parent, `${message}, so all ids are read as strings; if that is meant, give ids: "string"`);
    }
    const seemsWeighted = rule === "guessed" && weights > 0;
    const weightFault = seemsWeighted && missed > 0 ? await firstOf(firstWithoutWeight) : undefined;
    return {
      edges,
      lines,
      ids: names > 0 || options.ids === "string" ? table.asStrings() : table.asNumbers(),
      directed: options.directed ?? directed ?? true,
      weighted: rule === "required" || (seemsWeighted && weightFault === undefined),
      weightFault,
    };
  }
}
