import { Graph } from "paragang/graph";

/** Each makes an undirected graph of 2^scale vertices. Asking for weights changes no edge. */
export const GRAPHS = {
  kronecker: (gang, scale, options) => Graph.kronecker(gang, scale, options),
  grid: (gang, scale, options) => Graph.grid(gang, 2 ** (scale >> 1), 2 ** (scale - (scale >> 1)), options),
};
