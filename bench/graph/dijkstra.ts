/** Dijkstra's algorithm with a binary heap that knows each vertex's place. `targets` has a target and a weight by turns. */
export function dijkstra({ n, offsets, targets }, source) {
  const distances = new Float64Array(n).fill(Infinity);
  const heap = new Int32Array(n);
  const places = new Int32Array(n);
  let size = 0;
  const put = (vertex, place) => {
    heap[place] = vertex;
    places[vertex] = place;
  };
  const lower = (vertex, distance) => {
    let place = distances[vertex] === Infinity ? size++ : places[vertex];
    distances[vertex] = distance;
    for (; place > 0 && distances[heap[(place - 1) >> 1]] > distance; place = (place - 1) >> 1) {
      put(heap[(place - 1) >> 1], place);
    }
    put(vertex, place);
  };
  const takeNearest = () => {
    const [nearest, last] = [heap[0], heap[--size]];
    let place = 0;
    for (let child = 1; child < size; child = 2 * place + 1) {
      if (child + 1 < size && distances[heap[child + 1]] < distances[heap[child]]) child++;
      if (distances[heap[child]] >= distances[last]) break;
      put(heap[child], place);
      place = child;
    }
    put(last, place);
    return nearest;
  };
  for (lower(source, 0); size > 0; ) {
    const vertex = takeNearest();
    const own = distances[vertex];
    for (let at = 2 * offsets[vertex], end = 2 * offsets[vertex + 1]; at < end; at += 2) {
      if (own + targets[at + 1] < distances[targets[at]]) lower(targets[at], own + targets[at + 1]);
    }
  }
  return distances;
}
