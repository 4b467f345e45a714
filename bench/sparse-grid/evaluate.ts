import { SparseGrid } from "paragang/sparse-grid";
import { seededRandom } from "../../actors/base/random";
import { timeMedian } from "../harness/timing";

const [dimensions, level, count] = Bun.argv.slice(2).map(Number);
const grid = SparseGrid.regular(dimensions, level);
const surpluses = grid.interpolate((x) => x.reduce((product, t) => product * 4 * t * (1 - t), 1));
const random = seededRandom(1);
const positions = Array.from({ length: count }, () => Array.from({ length: dimensions }, random));

const points = Array.from({ length: grid.size }, (_, i) => grid.point(i));
const cells = Float64Array.from(points.flatMap(({ levels }) => levels.map((l) => 2 ** l)));
const indices = Float64Array.from(points.flatMap((point) => point.indices));

/** The loop over all points, which leaves each at its first zero factor. */
function everyPoint(x: number[]) {
  let sum = 0;
  for (let point = 0; point < surpluses.length; point++) {
    let value = 1;
    for (let k = 0, at = point * dimensions; k < dimensions && value > 0; k++, at++) {
      value *= 1 - Math.abs(cells[at] * x[k] - indices[at]);
    }
    if (value > 0) sum += value * surpluses[point];
  }
  return sum;
}

const time = (evaluate) => timeMedian(() => positions.reduce((sum, x) => sum + evaluate(x), 0), { repeats: 3 });
const ours = await time((x) => grid.evaluate(surpluses, x));
const plain = await time(everyPoint);
const visited = grid.basisValues(positions[0]).filter((value) => value !== 0).length;
const subspaces = new Set(points.map(({ levels }) => `${levels}`)).size;
console.log(JSON.stringify({ ours, plain, points: grid.size, visited, subspaces }));
