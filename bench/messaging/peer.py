"""Usage: peer.py COUNT, on two ranks. Round trips of a pickled number."""

import json
import statistics
import sys

from mpi4py import MPI


def round_trips(world, count):
    value = 0.5
    if world.rank == 0:
        for _ in range(count):
            world.send(value, 1)
            value = world.recv(source=1)
    else:
        for _ in range(count):
            world.send(world.recv(source=0) + 1, 0)
    return value


seconds = []
for _ in range(6):
    MPI.COMM_WORLD.Barrier()
    started = MPI.Wtime()
    check = round_trips(MPI.COMM_WORLD, int(sys.argv[1]))
    seconds.append(MPI.Wtime() - started)
if MPI.COMM_WORLD.rank == 0:
    print(json.dumps({"seconds": statistics.median(seconds[1:]), "first": seconds[0], "check": check}))
