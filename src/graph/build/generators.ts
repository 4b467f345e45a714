import { seededRandom } from "../../../actors/base/random";
import { probeOf } from "../../../actors/gang/internals";
import type { Team } from "../../../actors/team/team";
import { EdgeBuffer } from "../../formats/edge-lists/edge-buffer";
import { balanced } from "../../partition/contiguous";
import { Directory } from "../storage/directory";
import { checkGraphSize } from "../storage/limits";
import type { Draft, GraphOptions } from "./assemble";

export interface GeneratorOptions extends GraphOptions {
  /** Default: 1. A seed gives the same graph on any number of locations. */
  seed?: number | undefined;
}

/** Each block of edges has a random stream of its own, so it does not matter which location makes it. */
const BLOCK_EDGES = 1024;
const MAX_WEIGHT = 255;

/** The sfc32 generator. The 32 bits of state of `seededRandom` would repeat within a large graph. */
class RandomBits {
  private readonly state: Int32Array;

  constructor(seed: number, block: number) {
    const random = seededRandom(seed);
    this.state = Int32Array.of(random() * 2 ** 32, block, random() * 2 ** 32 + block / 2 ** 32, 1);
    for (let i = 0; i < 16; i++) this.next();
  }

  /** 32 bits, with a sign. */
  next(): number {
    const { state } = this;
    const b = state[1]!;
    const c = state[2]!;
    const result = (state[0]! + b + state[3]!) | 0;
    state[0] = b ^ (b >>> 9);
    state[1] = (c + (c << 3)) | 0;
    state[2] = (((c << 21) | (c >>> 11)) + result) | 0;
    state[3] = (state[3]! + 1) | 0;
    return result;
  }

  below(limit: number): number {
    const fraction = ((this.next() >>> 11) * 2 ** 32 + (this.next() >>> 0)) / 2 ** 53;
    return Math.floor(fraction * limit);
  }
}

export interface Recipe {
  readonly vertexCount: number;
  readonly edgeCount: number;
  /** Puts the source and target of edge number `edge` into `ends`. */
  draw(edge: number, random: RandomBits, ends: Int32Array): void;
}

/** Collective. Loops that are drawn are left out. */
export async function draftFromRecipe(team: Team, recipe: Recipe, options: GeneratorOptions): Promise<Draft> {
  const { seed = 1, directed = false, weighted = false } = options;
  await checkGraphSize(team, recipe.vertexCount, recipe.edgeCount);
  const probe = probeOf(team.parent);
  const edges = new EdgeBuffer();
  const ends = new Int32Array(2);
  // Consecutive blocks, so that the edges of a grid go to only a few other locations.
  const blocks = balanced(Math.ceil(recipe.edgeCount / BLOCK_EDGES), team.size).domain(team.rank);
  for (let block = blocks.start; block < blocks.start + blocks.size; block++) {
    const random = new RandomBits(seed, block);
    const end = Math.min(recipe.edgeCount, (block + 1) * BLOCK_EDGES);
    for (let edge = block * BLOCK_EDGES; edge < end; edge++) {
      recipe.draw(edge, random, ends);
      // Drawn in any case, so that asking for weights changes no edge.
      const weight = 1 + ((random.next() >>> 1) % MAX_WEIGHT);
      if (ends[0] !== ends[1]) edges.add(ends[0]!, ends[1]!, weighted ? weight : undefined);
    }
    probe.progress("generating edges", end - blocks.start * BLOCK_EDGES, blocks.size * BLOCK_EDGES);
  }
  return { edges, directory: Directory.consecutive(0, recipe.vertexCount), directed, weighted };
}

// Graph500's quadrant probabilities 0.57, 0.19, 0.19 and 0.05, summed, in 16 bits.
const [A, AB, ABC] = [0.57, 0.76, 0.95].map((share) => Math.round(share * 2 ** 16)) as [number, number, number];

export function kroneckerRecipe(scale: number, degree: number, seed: number): Recipe {
  const mask = 2 ** scale - 1;
  const key = Math.floor(seededRandom(seed)() * 2 ** scale);
  const half = Math.ceil(scale / 2);
  // A bijection on `scale` bits. Without it the vertices of high degree would all have small ids.
  const scramble = (vertex: number) => {
    const once = Math.imul(vertex + key, 0x2c1b3c6d) & mask;
    const twice = Math.imul(once ^ (once >>> half), 0x297a2d39) & mask;
    return twice ^ (twice >>> half);
  };
  return {
    vertexCount: 2 ** scale,
    edgeCount: degree * 2 ** scale,
    draw(_edge, random, ends) {
      let source = 0;
      let target = 0;
      for (let level = 0, bits = 0; level < scale; level++) {
        bits = level % 2 === 0 ? random.next() : bits >> 16;
        const draw = bits & 0xffff;
        const isLower = (AB - 1 - draw) >>> 31;
        source = (source << 1) | isLower;
        target = (target << 1) | (((A - 1 - draw) >>> 31) ^ isLower ^ ((ABC - 1 - draw) >>> 31));
      }
      ends[0] = scramble(source);
      ends[1] = scramble(target);
    },
  };
}

export function gridRecipe(rows: number, cols: number): Recipe {
  const across = rows * (cols - 1);
  return {
    vertexCount: rows * cols,
    edgeCount: across + (rows - 1) * cols,
    draw(edge, _random, ends) {
      ends[0] = edge < across ? edge + Math.floor(edge / (cols - 1)) : edge - across;
      ends[1] = ends[0]! + (edge < across ? 1 : cols);
    },
  };
}

export function uniformRecipe(vertexCount: number, edgeCount: number): Recipe {
  return {
    vertexCount,
    edgeCount,
    draw(_edge, random, ends) {
      ends[0] = random.below(vertexCount);
      ends[1] = (ends[0]! + 1 + random.below(vertexCount - 1)) % vertexCount;
    },
  };
}
