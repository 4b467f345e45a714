import { checkEqual, defineSuite, runBun, takeTurns } from "../harness";

const program = (name: string) => `${import.meta.dir}/${name}.ts`;

const onOneAndTwo = (name: string, size: number, rounds: number) =>
  takeTurns(
    rounds,
    {
      one: () => runBun(program(name), { locations: 1, args: [size] }),
      two: () => runBun(program(name), { locations: 2, args: [size] }),
    },
    (run) => run.seconds,
  );

const speedUp = ({ one, two }) => ({
  unit: "s",
  ours: two.seconds,
  peer: { name: "1 location", value: one.seconds },
  target: { atMost: 1 / 1.7 },
});

export default defineSuite({
  title: "Sparse grids",
  method: `Evaluation: a regular hat grid of level 6 in 8 dimensions at 2,000 random positions, beside a loop over all
points that leaves each at its first zero factor. Regression: \`fitRegression\` with its defaults on rows of
Friedman's first function, after a small fit that warms the compiler. Adaptive levels: 2,000 Clenshaw-Curtis points in 8
dimensions, for a function that keeps its core busy for 1 ms, twice in one process. One and two locations take turns three times, and the
medians count. Every pass over the rows ends in a reduction, so regression runs at the pace of the slower core. Sums, grid sizes, training errors and integrals are checked equal.`,

  async run(bench) {
    const rounds = bench.quick ? 1 : 3;

    await bench.case("evaluation", async () => {
      const count = bench.quick ? 100 : 2000;
      const { ours, plain, points, visited, subspaces } = await runBun(program("evaluate"), { args: [8, 6, count] });
      checkEqual("sum of values", ours.result, plain.result, { tolerance: 1e-12 });
      checkEqual("functions visited", visited, subspaces);
      bench.row({
        name: "Evaluation at one position",
        unit: "µs",
        ours: (1e6 * ours.seconds) / count,
        peer: { name: "loop over all points", value: (1e6 * plain.seconds) / count },
        note: `visits ${visited} of ${points} functions, one per subspace`,
      });
    });

    for (const rows of bench.quick ? [5000] : [200_000, 1_000_000]) {
      await bench.case(`regression ${rows}`, async () => {
        const runs = await onOneAndTwo("regress", rows, rounds);
        checkEqual("grid points", runs.two.points, runs.one.points);
        checkEqual("training RMSE", runs.two.rmse, runs.one.rmse, { tolerance: 1e-9 });
        const name = `Regression on ${rows.toLocaleString("en-US")} rows, 2 locations`;
        bench.row({ name, ...speedUp(runs), note: `${runs.two.points} grid points` });
      });
    }

    await bench.case("adaptive levels", async () => {
      const runs = await onOneAndTwo("levels", bench.quick ? 100 : 2000, rounds);
      checkEqual("points", runs.two.points, runs.one.points);
      checkEqual("integral", runs.two.integral, runs.one.integral);
      bench.row({
        name: "Adaptive levels, 2 locations, second call",
        ...speedUp(runs),
        note: `${runs.two.points} points`,
      });
      const [one, two] = [runs.one, runs.two].map((run) => ({ seconds: run.firstSeconds }));
      bench.row({
        name: "Adaptive levels, 2 locations, first call",
        ...speedUp({ one, two }),
        note: "the compiler shares the two cores",
      });
    });
  },
});
