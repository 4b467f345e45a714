import type { Team } from "../../../actors/team/team";
import { FormatError } from "../errors";
import { matrixMarketOf } from "../matrix-market/read";
import type { TextInput } from "../text/open-text";
import { EdgeBuffer } from "./edge-buffer";
import type { EdgeFile, EdgeFileOptions } from "./edge-file";

/** Collective. Entry (i, j) is an edge from i to j, and a symmetric matrix is an undirected graph. Vertices are 1 to n. */
export async function readAdjacencyMatrix(team: Team, input: TextInput, options: EdgeFileOptions): Promise<EdgeFile> {
  const { path } = input.files[0]!;
  const matrix = await matrixMarketOf(team, input, ({ rows, cols, line }) => {
    if (rows !== cols)
      throw new FormatError(path, line, `a graph needs a square matrix, and this is ${rows} x ${cols}`);
  });
  const { layout, field, symmetry } = matrix.header;
  const directed = options.directed ?? symmetry !== "symmetric";
  const weighted = options.weighted ?? field !== "pattern";
  const isMirrored = directed && symmetry !== "general";
  const mirrorSign = symmetry === "symmetric" ? 1 : -1;

  const edges = new EdgeBuffer();
  for (const { count, rows, cols, values } of matrix.batches()) {
    for (let i = 0; i < count; i++) {
      const row = rows[i]!;
      const col = cols[i]!;
      const value = values[i]!;
      if (layout === "array" && value === 0) continue;
      if (weighted && Number.isNaN(value))
        throw new FormatError(path, undefined, `entry (${row + 1}, ${col + 1}) is NaN, which is no weight`);
      edges.add(row, col, weighted ? value : undefined);
      if (isMirrored && row !== col) edges.add(col, row, weighted ? mirrorSign * value : undefined);
    }
  }
  await matrix.finish(team);
  return { edges, ids: matrix.header.rows, directed, weighted };
}
