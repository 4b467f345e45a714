import { ArgumentError } from "../../../actors/base/errors";
import type { Team } from "../../../actors/team/team";
import { checkPath, type Path } from "../../formats/list-files";
import { formatHeader, type MatrixMarketHeader } from "../../formats/matrix-market/header";
import { type EntryBatch, matrixMarketOf } from "../../formats/matrix-market/read";
import { writeTogether } from "../../formats/output/shared-file";
import { extensionOf } from "../../formats/sources/packing";
import { formatNumber } from "../../formats/text/numbers";
import { shareTextFile } from "../../formats/text/open-text";
import type { ArrayDistribution } from "../core/distribution";
import { Intake, shapeFor } from "./intake";
import { type SparseShard, visitEntries } from "./shard";

/** Text is handed on in pieces of about this length. */
const PIECE_LENGTH = 1 << 16;

function addBatch(intake: Intake, { count, rows, cols, values }: EntryBatch, header: MatrixMarketHeader): void {
  const mirrorFactor = { general: 0, symmetric: 1, "skew-symmetric": -1 }[header.symmetry];
  const listsZeros = header.layout === "array";
  for (let i = 0; i < count; i++) {
    if (listsZeros && values[i] === 0) continue;
    intake.add(rows[i]!, cols[i]!, values[i]!);
    if (mirrorFactor !== 0 && rows[i] !== cols[i]) intake.add(cols[i]!, rows[i]!, mirrorFactor * values[i]!);
  }
}

/** Collective. Each location parses its share of the file. */
export async function readShard(team: Team, path: Path, distribution?: ArrayDistribution): Promise<SparseShard> {
  const file = await matrixMarketOf(team, await shareTextFile(team, path, {}));
  const { header } = file;
  const intake = new Intake(team, shapeFor(team, header.rows, header.cols, distribution));
  await team.meet();
  function* parse(): Generator<void> {
    for (const batch of file.batches()) {
      addBatch(intake, batch, header);
      if (intake.isFull) yield;
    }
  }
  const shard = await intake.finish(parse());
  await file.finish(team);
  // A pattern only says where the entries are, so its repeats do not add up.
  if (header.field === "pattern")
    for (const { values } of [shard.inner, shard.outer]) values.set(values.map(Math.sign));
  return shard;
}

/** Collective. The team must have met. */
export function writeShard(team: Team, path: Path, shard: SparseShard): Promise<void> {
  const extension = extensionOf(checkPath(path));
  if (["npy", "npz", "csv", "tsv"].includes(extension)) {
    throw new ArgumentError(
      `write: a sparse matrix is written as Matrix Market (.mtx); for .${extension}, use toDense()`,
    );
  }
  const sizes = { rows: shard.rowLayout.size, cols: shard.colLayout.size, entries: shard.entryCount };
  return writeTogether(team.gang, path, (file) => {
    let text =
      team.rank === 0 ? formatHeader({ layout: "coordinate", field: "real", symmetry: "general", ...sizes }) : "";
    visitEntries(shard, (row, col, value) => {
      text += `${row + 1} ${col + 1} ${formatNumber(value)}\n`;
      if (text.length < PIECE_LENGTH) return;
      file.write(text);
      text = "";
    });
    file.write(text);
  });
}
