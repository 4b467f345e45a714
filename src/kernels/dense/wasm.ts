import { type Block, copyBlock, scaleBlock, subBlock } from "./block";
import { factorByHalves } from "./cholesky";
import { DENSE_WASM_BASE64 } from "./dense-wasm";
import { type DenseKernel, type Product, SUBTRACT_TRANSPOSED } from "./kernel";
import { multiplyVector } from "./matrix-vector";
import { copyStrided, type Substitute, solvesByHalves } from "./triangular";

/** Addresses are in bytes. See assembly/dense.as. */
interface Exports {
  substitute(l: number, x: number, order: number): void;
  readonly memory: { readonly buffer: ArrayBuffer; grow(pages: number): number };
  packRows(source: number, lanes: number, depth: number, factor: number, target: number): void;
  packColumns(source: number, lanes: number, depth: number, factor: number, target: number): void;
  multiplyPacked(a: number, b: number, c: number, rows: number, cols: number, depth: number, doubled: number): void;
}

// A doubled strip of A (16 KB) fits the first-level cache, and a tile of B (1 MB) is read in order from the outer ones.
const TILE_ROWS = 64;
const TILE_DEPTH = 256;
const TILE_COLS = 512;

// WebAssembly sees only its own memory, so tiles are staged there. Offsets count doubles.
const STAGE = 0;
const PACKED_A = STAGE + TILE_DEPTH * TILE_COLS;
const PACKED_B = PACKED_A + TILE_ROWS * TILE_DEPTH;
const TILE_C = PACKED_B + TILE_DEPTH * TILE_COLS;
const DOUBLED_STRIP = TILE_C + TILE_ROWS * TILE_COLS;
const HEAP_LENGTH = DOUBLED_STRIP + 8 * TILE_DEPTH;
const SUBSTITUTED_COLS = 16;
const PAGE_BYTES = 65536;

const roundToStrips = (lanes: number) => (lanes + 3) & ~3;

function instantiate(): DenseKernel {
  const module = new WebAssembly.Module(Buffer.from(DENSE_WASM_BASE64, "base64"));
  const wasm = new WebAssembly.Instance(module).exports as unknown as Exports;
  wasm.memory.grow(Math.ceil((HEAP_LENGTH * 8) / PAGE_BYTES));
  const heap = new Float64Array(wasm.memory.buffer);

  /** Packs `lanes` rows of `matrix`, or columns, from `lane` on, and `depth` steps of each from `step` on. */
  function packer(matrix: Block, lanesAreRows: boolean, factor: number, target: number) {
    return (lane: number, lanes: number, step: number, depth: number) => {
      const tile = lanesAreRows
        ? subBlock(matrix, lane, step, lanes, depth)
        : subBlock(matrix, step, lane, depth, lanes);
      copyBlock(tile, { data: heap, offset: STAGE, rows: tile.rows, cols: tile.cols, stride: tile.cols });
      (lanesAreRows ? wasm.packRows : wasm.packColumns)(STAGE * 8, lanes, depth, factor, target * 8);
    };
  }

  function accumulate(tile: Block, depth: number): void {
    const staged = { data: heap, offset: TILE_C, rows: tile.rows, cols: tile.cols, stride: roundToStrips(tile.cols) };
    copyBlock(tile, staged);
    const rows = roundToStrips(tile.rows);
    wasm.multiplyPacked(PACKED_A * 8, PACKED_B * 8, TILE_C * 8, rows, staged.stride, depth, DOUBLED_STRIP * 8);
    copyBlock(staged, tile);
  }

  function multiply(a: Block, b: Block, c: Block, product: Product): void {
    scaleBlock(c, product.beta);
    if (c.rows === 0 || product.alpha === 0) return;
    if (c.cols === 1) {
      multiplyVector(a, b, c, product);
      return;
    }
    const inner = product.transposeA ? a.rows : a.cols;
    const packA = packer(a, !product.transposeA, product.alpha, PACKED_A);
    const packB = packer(b, product.transposeB === true, 1, PACKED_B);
    for (let col = 0; col < c.cols; col += TILE_COLS) {
      const cols = Math.min(TILE_COLS, c.cols - col);
      for (let step = 0; step < inner; step += TILE_DEPTH) {
        const depth = Math.min(TILE_DEPTH, inner - step);
        packB(col, cols, step, depth);
        for (let row = 0; row < c.rows; row += TILE_ROWS) {
          const rows = Math.min(TILE_ROWS, c.rows - row);
          packA(row, rows, step, depth);
          accumulate(subBlock(c, row, col, rows, cols), depth);
        }
      }
    }
  }

  const substitute: Substitute = (l, x, order, cols, unitDiagonal) => {
    copyStrided(l, { data: heap, offset: STAGE, down: order, across: 1 }, order, order);
    if (unitDiagonal) for (let k = 0; k < order; k++) heap[STAGE + k * (order + 1)] = 1;
    const staged = { data: heap, offset: TILE_C, down: SUBSTITUTED_COLS, across: 1 };
    for (let col = 0; col < cols; col += SUBSTITUTED_COLS) {
      const width = Math.min(SUBSTITUTED_COLS, cols - col);
      const part = { ...x, offset: x.offset + col * x.across };
      // What an earlier call left in the unused columns might be subnormal, and slow.
      if (width < SUBSTITUTED_COLS) heap.fill(0, TILE_C, TILE_C + order * SUBSTITUTED_COLS);
      copyStrided(part, staged, order, width);
      wasm.substitute(STAGE * 8, TILE_C * 8, order);
      copyStrided(staged, part, order, width);
    }
  };

  const kernel: DenseKernel = {
    name: "wasm",
    multiply,
    subtractGram: (a, c) => multiply(a, a, c, SUBTRACT_TRANSPOSED),
    ...solvesByHalves(multiply, substitute),
    factorLower: (a) => factorByHalves(kernel, a),
  };
  return kernel;
}

// Compiled code and scratch space that no call leaves anything in: simulated locations may share it.
let instance: DenseKernel | undefined;

export function wasmKernel(): DenseKernel {
  instance ??= instantiate();
  return instance;
}
