// Checked by tsc, and never run: a kernel written in a call gets its parameters' types from that call.
import type { Gang } from "paragang";
import { DArray, DMatrix, DTensor } from "paragang/containers";
import { kernel, type Reader } from "paragang/kernel";
export async function inline(gang: Gang) {
  const a = DArray.filled(gang, 4, 1),
    m = DMatrix.filled(gang, 4, 4, 1),
    t = DTensor.filled(gang, [2, 2, 2], 1);
  a.map(kernel((u) => u * 2));
  const z: DArray<number> = await a.zip(
    a,
    kernel((u, v) => u * v),
  );
  await a.zip(
    a,
    kernel((u, v, i) => u * v + i),
    { out: a },
  );
  await a.zip(
    [a, a],
    kernel((u, v, w) => u * v * w),
  );
  await a.zipInPlace(
    a,
    kernel((u, v) => u * v),
  );
  await a.zipInPlace(
    [a, a],
    kernel((u, v, w) => u * v * w),
  );
  await m.zip(
    m,
    kernel((u, v) => u * v),
  );
  await t.zip(
    t,
    kernel((u, v) => u * v),
  );
  await a.zipFold(
    a,
    kernel((u, v) => u * v),
    kernel((x, y) => x + y),
  );
  await a.fold(kernel((x, y) => x + y));
  await a.zipStencil(
    [a],
    kernel((u, v) => u(1) * v(0)),
  );
  await t.zipStencil(
    [t, t],
    kernel((u, v, w, k) => u(1, 0, 0) * v(0, 0, 0) + w(0, 0, 0) * k),
    { out: t },
  );
  await m.zipStencilInPlace(
    [m],
    kernel((u, v) => u(1, 0) * v(0, 0)),
  );
  await m.mapStencil(kernel((u, i) => u(1, 0) * i));
  const k = kernel((at, i) => at(1) * i);
  await a.mapStencil(k);
  await t.zipStencil(
    [t],
    kernel((u, v) => u(1, 0, 0) * v(0, 0, 0)),
    { spread: 1 },
  );
  await a.zip(
    [a],
    // @ts-expect-error An element is no function.
    kernel((u, v) => u * v(0)),
  );
  return z;
}

export async function apart(a: DArray<number>) {
  const first = kernel((at) => at(1));
  await a.mapStencil(first);
  await a.zipStencil([a], first);
  await a.zipStencil(
    [a],
    kernel((u: Reader, v: Reader) => u(0) + v(0)),
  );
  const given = kernel<(x: number) => number>((x) => 2 * x);
  return given(1) + kernel((x: number) => x)(2) + kernel(Math.max)(1, 2);
}
