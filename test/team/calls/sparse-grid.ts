import { CombinationGrid, fitRegression } from "paragang/sparse-grid";
import { folder } from "../files";

const levelFile = folder.file("levels.json", '{"format":"paragang-levels","version":1,"levels":[[1,1]]}');

const onGrid = (call) => (gang, trip) => () => {
  const f = ([x, y]) => {
    trip();
    return x * y;
  };
  return call(new CombinationGrid(gang, f, { dimensions: 2 }));
};

export default {
  addLevels: onGrid((grid) => grid.addLevels([[1, 1]])),
  addRegularLevels: onGrid((grid) => grid.addRegularLevels({ maxNorm: 1 })),
  addAdaptiveLevels: onGrid((grid) => grid.addAdaptiveLevels({ maxLevels: 3 })),
  "addAdaptiveLevels with a priority": (gang, trip) => () =>
    new CombinationGrid(gang, ([x]) => x, { dimensions: 1 }).addAdaptiveLevels({
      maxLevels: 2,
      priority() {
        trip();
        return 1;
      },
    }),
  loadLevels: onGrid((grid) => grid.loadLevels(levelFile)),
  fitRegression: (gang) => () => fitRegression(gang, [[gang.rank]], [1], { level: 1, lambda: 1, refinements: 0 }),
};
