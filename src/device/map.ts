import { collective, locally } from "../containers/core/collective";
import type { Layout } from "../containers/core/layout";
import { checkSameShape } from "../containers/core/output";
import { blockOf } from "../containers/core/store";
import { copyTo } from "../containers/core/transfer";
import {
  arrange,
  type Binding,
  bindElements,
  bindExtras,
  bindIndices,
  containersIn,
  cTypeOf,
  declare,
  pass,
} from "./bindings";
import type { DeviceArray } from "./element-types";
import { Invocation, type Operand } from "./invocation";
import { forItemsWithin, type ProgramText } from "./program";
import { sizeOf } from "./rectangle";
import type { Resident } from "./resident";
import type { DeviceFunction } from "./signature";
import { shapeOf, type Workspace } from "./workspace";

/** A checked call of a skeleton. */
export interface Request {
  readonly call: string;
  readonly workspace: Workspace;
  readonly fn: DeviceFunction;
  readonly args: readonly unknown[];
  readonly indexed: boolean;
}

/** Binds what follows the elements, which `leading` names: the indices if asked for, and then the extra arguments. */
export function bindTrailing(
  invocation: Invocation,
  { fn, args, indexed }: Request,
  leading: readonly string[],
  layout: Layout,
): Binding[] {
  const indices = indexed ? bindIndices(invocation, layout) : [];
  const names = !indexed ? [] : layout.dimensions === 1 ? ["the index"] : ["the row", "the column"];
  return [...indices, ...bindExtras(invocation, fn, [...leading, ...names], args, layout)];
}

function textOf(fn: DeviceFunction, output: Resident, bindings: readonly Binding[]): ProgramText {
  const apply = `pg_out[pg_at] = ${fn.name}(${pass(bindings).slice(2)});`;
  const after = `
__kernel void pg_map(__global ${cTypeOf(output)}* pg_out, int pg_height, int pg_width${declare(bindings)}) {
  int pg_j = get_global_id(0), pg_i = get_global_id(1), pg_at = pg_i * pg_width + pg_j;
  ${forItemsWithin("pg_width", "pg_height", apply)}
}`;
  return { fn, before: "", after };
}

function launch(invocation: Invocation, request: Request, inputs: readonly Resident[], result: Operand): void {
  const { call, workspace, fn, indexed } = request;
  const output = invocation.hold(result);
  const leading = inputs.length === 1 ? ["the element"] : ["the element", "the other's element"];
  const bindings = [
    ...inputs.map((resident, k) => bindElements(`pg_in${k}`, resident)),
    ...bindTrailing(invocation, request, leading, result.layout),
  ];
  const programs = workspace.programs(textOf(fn, output, bindings));
  arrange(call, inputs[0]!, output, bindings);
  for (const [device, piece] of output.pieces.entries()) {
    // One long row fills every work group, however narrow the matrix.
    const [rows, cols] = indexed ? [piece.area.rows, piece.area.cols] : [1, sizeOf(piece.area)];
    const values = bindings.flatMap((binding) => binding.values(device, piece));
    programs[device]!.launch(
      "pg_map",
      [output.buffers[device]!, Int32Array.of(rows), Int32Array.of(cols), ...values],
      cols,
      rows,
    );
  }
  output.markWritten();
}

/** Queues a map, or a zip of containers that are distributed alike. */
export function mapOnDevices(request: Request, inputs: readonly Operand[], result: Operand): void {
  const { call, workspace, args } = request;
  locally(call, { reads: [...inputs, ...containersIn(call, args)], writes: [result] }, () => {
    using invocation = new Invocation(call, workspace);
    launch(
      invocation,
      request,
      inputs.map((store) => invocation.hold(store)),
      result,
    );
  });
}

/** If `b` is distributed otherwise than `a`, its elements move through the hosts first. */
export async function zipOnDevices(request: Request, a: Operand, b: Operand, result: Operand): Promise<void> {
  const { call, workspace, args } = request;
  checkSameShape(call, a.layout, b.layout, "the other");
  if (b.layout.matches(a.layout)) return mapOnDevices(request, [a, b], result);
  await collective(call, { reads: [a, b, ...containersIn(call, args)], writes: [result] }, async (team) => {
    const { values } = await copyTo(team, blockOf(b), a.layout);
    using invocation = new Invocation(call, workspace);
    const partner = invocation.temporary(shapeOf(a.layout), values as DeviceArray);
    launch(invocation, request, [invocation.hold(a), partner], result);
  });
}
