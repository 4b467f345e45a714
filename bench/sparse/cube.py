# Usage: cube.py SIDE TOLERANCE. The work of cube.ts in PETSc.
import glob, json, os, statistics, sys, time

# Debian's petsc4py is found through a link that only its development package makes.
for folder in glob.glob("/usr/lib/petscdir/*/*-real/lib/python3/dist-packages"):
    sys.path.append(folder)
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
import scipy.sparse as sp
from petsc4py import PETSc

side, tolerance = int(sys.argv[1]), float(sys.argv[2])
world = PETSc.COMM_WORLD
layers = slice(side * world.rank // world.size, side * (world.rank + 1) // world.size)
first, end = layers.start * side**2, layers.stop * side**2

line = sp.diags([1.0, 1.0, 1.0], [-1, 0, 1], (side, side), format="csr")
rows = 27 * sp.eye(end - first, side**3, first, format="csr") - sp.kron(line[layers], sp.kron(line, line, "csr"), "csr")
rows.sort_indices()
sizes = (end - first, side**3)
a = PETSc.Mat().createAIJ((sizes, sizes), csr=(rows.indptr, rows.indices, rows.data))
a.assemble()
del rows

x, y = a.createVecs()
x.array = 1 + np.arange(first, end) % 7


def timed(work):
    world.barrier()
    started = time.perf_counter()
    work()
    world.barrier()
    return time.perf_counter() - started


product = statistics.median([timed(lambda: a.mult(x, y)) for _ in range(24)][3:])

solver = PETSc.KSP().create()
solver.setOperators(a)
solver.setType("cg")
solver.getPC().setType("jacobi")
solver.setNormType(PETSc.KSP.NormType.UNPRECONDITIONED)
solver.setTolerances(rtol=tolerance)
seconds = timed(lambda: solver.solve(y, x))

iterations = solver.getIterationNumber()
figures = dict(entries=a.getInfo()["nz_used"], product=y.norm(), iterations=iterations, solution=x.norm())
if world.rank == 0:
    print(json.dumps(dict(product=product, step=seconds / iterations, figures=figures)))
