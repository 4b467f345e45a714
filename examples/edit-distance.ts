import { spmd } from "paragang";
import { constant, filtered, runParagraph } from "paragang/paragraph";
import { exitWithReason } from "./command-line/fail";
import { parseCommandLine, refuse } from "./command-line/parse";

const USAGE = `Usage: bun examples/edit-distance.ts [--files] [--tile N] A B

Prints the Levenshtein distance between the texts A and B, or with --files between the UTF-8 files A and B.
The table is a wavefront of tiles, N characters square (512 by default), that pass on only their borders.`;

const { values, positionals } = parseCommandLine(USAGE, {
  tile: { type: "string", default: "512" },
  files: { type: "boolean" },
});
const side = Number(values.tile);
if (positionals.length !== 2) refuse(USAGE, "Give two texts, or two files.");
if (!Number.isInteger(side) || side < 1) refuse(USAGE, `--tile must be a whole number above 0; got "${values.tile}"`);
const read = (path: string) =>
  Bun.file(path)
    .text()
    .catch((error) => exitWithReason(new Error(`cannot read ${path}: ${error.message}`)));
const texts = values.files ? await Promise.all(positionals.map(read)) : positionals;
const [a, b] = texts.map((text) => Int32Array.from(text, (character) => character.codePointAt(0)!)) as [
  Int32Array,
  Int32Array,
];

/** The last row and column of a tile. Each starts with the cell just before the tile. */
type Borders = { bottom: Int32Array; right: Int32Array };

function fillTile(down: Int32Array, across: Int32Array, top: Int32Array, left: Int32Array): Borders {
  const row = top.slice();
  const right = new Int32Array(left.length).fill(top.at(-1)!);
  for (let i = 1; i <= down.length; i++) {
    const character = down[i - 1];
    let diagonal = row[0]!;
    let previous = left[i]!;
    row[0] = previous;
    for (let j = 1; j <= across.length; j++) {
      const up = row[j]!;
      previous = Math.min(Math.min(up, previous) + 1, diagonal + Number(character !== across[j - 1]));
      row[j] = previous;
      diagonal = up;
    }
    right[i] = previous;
  }
  return { bottom: row, right };
}

const distance = await spmd(async (gang) => {
  const rows = Math.ceil(a.length / side) || 1;
  const cols = Math.ceil(b.length / side) || 1;
  const last = rows * cols - 1;
  const border = gang.define((tile: Borders, which: keyof Borders) => tile[which]);
  const part = (text: Int32Array, tile: number) => text.subarray(tile * side, (tile + 1) * side);
  const tableEdge = (text: Int32Array, tile: number) =>
    constant(Int32Array.from({ length: part(text, tile).length + 1 }, (_, k) => tile * side + k));

  const results = await runParagraph<Borders, number>(
    gang,
    async (graph) => {
      for (let row = gang.rank; row < rows; row += gang.size) {
        for (let col = 0, id = row * cols; col < cols; col++, id++) {
          graph.add(id, (top: Int32Array, left: Int32Array) => fillTile(part(a, row), part(b, col), top, left), {
            inputs: [
              row === 0 ? tableEdge(b, col) : filtered(id - cols, border, "bottom"),
              col === 0 ? tableEdge(a, row) : filtered(id - 1, border, "right"),
            ],
            successors: Number(row + 1 < rows) + Number(col + 1 < cols),
            priority: -row,
            result: id === last,
          });
        }
        await graph.drain();
      }
    },
    { placement: (id) => Math.floor(id / cols) % gang.size },
  );
  return results.get(last)!.bottom.at(-1);
});

console.log(distance);
