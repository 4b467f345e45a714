import { existsSync } from "node:fs";
import { checkEqual, defineSuite, OPEN_MPI, pythonPeer, runBun, runPython, takeTurns } from "../harness";

const petsc4py = pythonPeer("petsc4py", "python3-petsc4py");
/** Debian's package lies outside Python's path, where cube.py finds it. */
const PETSC = { ...petsc4py, isPresent: () => existsSync("/usr/lib/petscdir") || petsc4py.isPresent() };
const PEERS = [OPEN_MPI, PETSC, pythonPeer("scipy", "python3-scipy")];
const TOLERANCE = 1e-4;

export default defineSuite({
  title: "Sparse matrices",
  method: `The 27-point matrix of a cube of side 128, with 56 million entries, on 2 locations, beside PETSc's AIJ matrix on 2 Open MPI ranks.
The product is \`multiply(a, x, { out })\`, the median of 21, timed until both ranks have finished. A step is the time of a whole solve to 1e-4 with Jacobi's preconditioner,
divided by its steps; ours includes the check for symmetry and the true residual. The entries, the steps and the norms of the product and
the solution are checked equal. Memory is the growth of the locations' resident sets while \`DSparseMatrix.generate\` runs. A column takes 2
bytes here, as the band is narrower than 32,768; in a matrix with a wider one it takes 4.`,
  async run(bench) {
    await bench.case("27-point cube", async () => {
      const args = [bench.quick ? 40 : 128, TOLERANCE];
      const contenders = {
        ours: () => runBun(`${import.meta.dir}/cube.ts`, { args }),
        ...(bench.has(...PEERS) && { petsc: () => runPython(`${import.meta.dir}/cube.py`, { args, ranks: 2 }) }),
      };
      const { ours, petsc } = await takeTurns(1, contenders, (run) => run.step);
      if (petsc) checkEqual("the cube", ours.figures, petsc.figures, { tolerance: 1e-9 });
      for (const [name, key] of [
        ["Product", "product"],
        ["A step of conjugate gradients", "step"],
      ]) {
        const comparison = petsc && { peer: { name: "PETSc", value: 1000 * petsc[key] }, target: { atMost: 1.1 } };
        bench.row({ name, unit: "ms", ours: 1000 * ours[key], ...comparison });
      }
      bench.row({ name: "Building", unit: "s", ours: ours.build });
      bench.row({ name: "Memory once built", unit: "B/entry", ours: ours.held, target: { atMost: 13 } });
      bench.row({ name: "Peak while building", unit: "B/entry", ours: ours.peak, target: { atMost: 39 } });
    });
  },
});
