import { writeFileSync } from "node:fs";
import { seededRandom } from "../../actors/base/random";

function writeLines(path: string, head: string, count: number, line: (random: () => number, index: number) => string) {
  const random = seededRandom(1);
  writeFileSync(path, head + Array.from({ length: count }, (_, index) => line(random, index)).join(""));
}

const CITIES = ["Oslo", "Zürich", '"Washington, D.C."', "Lagos", "São Paulo", "Lima", "Pune", '"The ""Big"" Apple"'];

/** Rows as an export has them: short text, some of it quoted or accented, and numbers. */
export function writeRecords(path: string, rows: number) {
  writeLines(path, "id,city,day,amount,note\n", rows, (random, index) => {
    const city = CITIES[Math.floor(random() * CITIES.length)];
    const note = index % 50 === 0 ? '"called twice,\nno answer"' : `order ${Math.floor(random() * 1e6)}`;
    return `${index},${city},2024-03-${10 + (index % 20)},${(random() * 1e4).toFixed(2)},${note}\n`;
  });
}

/** Doubles with all their digits, which are the hardest to parse exactly. */
const double = (random: () => number) => random() + random() / 2 ** 32 - 0.5;

export function writeTable(path: string, order: number) {
  writeLines(path, "", order, (random) => `${Array.from({ length: order }, () => double(random)).join()}\n`);
}

export const WIDE_ROWS = 20;

export function writeWide(path: string, columns: number) {
  const line = (cell: (column: number) => unknown) =>
    `${Array.from({ length: columns }, (_, column) => cell(column)).join()}\n`;
  writeLines(
    path,
    line((column) => `gene${column}`),
    WIDE_ROWS,
    (random) => line(() => random().toFixed(3)),
  );
}

export function writeCoordinates(path: string, order: number) {
  const head = `%%MatrixMarket matrix coordinate real general\n${order} ${order} ${order * order}\n`;
  writeLines(
    path,
    head,
    order * order,
    (random, k) => `${(k % order) + 1} ${Math.floor(k / order) + 1} ${double(random)}\n`,
  );
}
