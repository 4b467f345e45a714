"""Arguments: an edge list, the vertex count, and the sources with commas between them."""
import json
import math
import statistics
import sys
import time

import igraph


def timed(body, repeats):
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = body()
        times.append(time.perf_counter() - started)
    return statistics.median(times), result


path, count, sources = sys.argv[1], int(sys.argv[2]), [int(source) for source in sys.argv[3].split(",")]
seconds, graph = timed(lambda: igraph.Graph.Read_Edgelist(path, directed=False), 1)
report = {"read": {"seconds": seconds, "edges": graph.ecount()}}
graph.add_vertices(count - graph.vcount())

searches = [timed(lambda: graph.bfs(source), 1) for source in sources]
report["bfs"] = [
    {
        "seconds": seconds,
        "figures": [starts[-1], sum(depth * (end - start) for depth, (start, end) in enumerate(zip(starts, starts[1:])))],
    }
    for seconds, (_, starts, _) in searches
]

# The base class's method: the wrapper's Python objects are not part of the algorithm.
seconds, membership = timed(lambda: igraph.GraphBase.connected_components(graph), 3)
least = {}
labels = [least.setdefault(component, vertex) for vertex, component in enumerate(membership)]
report["components"] = [{"seconds": seconds, "figures": [len(least), sum(labels)]}]

seconds, ranks = timed(lambda: graph.pagerank(damping=0.85), 1)
figures = [math.fsum(rank * vertex for vertex, rank in enumerate(ranks)), math.fsum(rank * rank for rank in ranks)]
report["convergedRanks"] = [{"seconds": seconds, "figures": figures}]
print(json.dumps(report))
