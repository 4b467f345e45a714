// What each side reports of its results, so that they can be checked equal, and the settings that all share.

export const ITERATIONS = 20;
export const DAMPING = 0.85;

/** Vertices reached, and the sum of their depths or distances. Unreached vertices have Infinity or -1. */
export function depthFigures(depths) {
  const figures = new Float64Array(2);
  for (const depth of depths) {
    if (depth < 0 || depth === Infinity) continue;
    figures[0]++;
    figures[1] += depth;
  }
  return figures;
}

/** Components, and the sum of all labels, each the least id in its component. */
export function labelFigures(labels, idOf) {
  const figures = new Float64Array(2);
  for (let vertex = 0; vertex < labels.length; vertex++) {
    if (labels[vertex] === idOf(vertex)) figures[0]++;
    figures[1] += labels[vertex];
  }
  return figures;
}

/** The mean id and the mean rank, both weighted by rank. */
export function rankFigures(ranks, idOf) {
  const figures = new Float64Array(2);
  for (let vertex = 0; vertex < ranks.length; vertex++) {
    figures[0] += ranks[vertex] * idOf(vertex);
    figures[1] += ranks[vertex] ** 2;
  }
  return figures;
}
