import { spmd } from "paragang";
import { DMatrix } from "paragang/containers";
import { readArguments } from "./containers/arguments";

const { size, steps, pattern } = readArguments(
  `Usage: bun examples/life.ts [--size 40] [--steps 100] [--pattern .##/##./.#.]

Plays Conway's Game of Life on a torus. The pattern starts in the middle: its rows are separated by /, and # is alive.
Prints the population, and the board if it is at most 120 cells wide.`,
  { size: 40, steps: 100, pattern: ".##/##./.#." },
);

const lines = pattern.split("/");
const width = Math.max(...lines.map((line) => line.length));
if (!/^[.#/]+$/.test(pattern) || Math.max(width, lines.length) > size) {
  console.error(
    `--pattern must be rows of . and # that fit a board of ${size} x ${size}; got ${JSON.stringify(pattern)}`,
  );
  process.exit(2);
}
const [top, left] = [(size - lines.length) >> 1, (size - width) >> 1];

const { rows, population } = await spmd(async (gang) => {
  const board = DMatrix.generate(gang, size, size, (i, j) => (lines[i - top]?.[j - left] === "#" ? 1 : 0), {
    type: Uint8Array,
    distribution: "rectangle",
  });

  await board.mapStencilInPlace(
    (at) => {
      const neighbours = at(-1, -1) + at(-1, 0) + at(-1, 1) + at(0, -1) + at(0, 1) + at(1, -1) + at(1, 0) + at(1, 1);
      return neighbours === 3 || neighbours + at(0, 0) === 3 ? 1 : 0;
    },
    { padding: "wrap", steps },
  );

  return { population: await board.fold((a, b) => a + b), rows: size <= 120 ? await board.gather() : [] };
});

for (const row of rows!) console.log(Array.from(row, (alive) => (alive ? "#" : ".")).join(""));
console.log(`${population} cells are alive after ${steps} generations.`);
