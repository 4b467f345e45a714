import type { Team } from "../../../actors/team/team";
import type { CsvCursor } from "../csv/cursor";
import type { FormatError } from "../errors";

const MIXED = "this edge is undirected, but others are not; give the directed option";

/** The `Type` column of Gephi's tables, in which each edge is `Directed` or `Undirected`. */
export class EdgeTypes {
  /** -1 if there is none. */
  readonly column: number;
  #hasOthers = false;
  #firstUndirected: FormatError | undefined;

  constructor(columns: readonly string[]) {
    this.column = columns.findIndex((name) => name.toLowerCase() === "type");
  }

  note(cursor: CsvCursor, field: number): void {
    if (/^\s*undirected\s*$/i.test(cursor.text(field))) this.#firstUndirected ??= cursor.error(field, MIXED);
    else this.#hasOthers = true;
  }

  /** Collective. False if every edge says so, and undefined if none does. Rejects for a mix. */
  async areDirected(team: Team): Promise<false | undefined> {
    if (this.column < 0) return undefined;
    const { hasOthers, undirected } = await team.agree(
      { hasOthers: this.#hasOthers, undirected: this.#firstUndirected },
      (a, b) => ({ hasOthers: a.hasOthers || b.hasOthers, undirected: a.undirected ?? b.undirected }),
    );
    if (undirected === undefined) return undefined;
    if (hasOthers) throw undirected;
    return false;
  }
}
