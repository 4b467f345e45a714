import { collective, locally } from "../containers/core/collective";
import { checkSameShape } from "../containers/core/output";
import { blockOf } from "../containers/core/store";
import { copyTo } from "../containers/core/transfer";
import { arrange, type Binding, bindElements, containersIn, cTypeOf, declare, pass } from "./bindings";
import { bindCallee, elementOf, type Request } from "./callee";
import type { DeviceArray } from "./element-types";
import { Invocation, type Operand } from "./invocation";
import { forItemsWithin, type ProgramText } from "./program";
import { sizeOf } from "./rectangle";
import type { Resident } from "./resident";
import type { DeviceFunction } from "./signature";
import { shapeOf } from "./workspace";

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
  const { call, workspace } = request;
  const output = invocation.hold(result);
  const given = inputs.map((input, k) => elementOf(k === 0 ? "the element" : "the other's element", input));
  const { fn, bindings: trailing, checkRuns } = bindCallee(invocation, request, given, output.host, result.layout);
  const indexed = typeof request.fn === "function" ? request.fn.length > inputs.length : request.indexed;
  const bindings = [...inputs.map((resident, k) => bindElements(`pg_in${k}`, resident)), ...trailing];
  const programs = workspace.programs(textOf(fn, output, bindings));
  arrange(call, inputs[0]!, output, bindings);
  for (const [device, piece] of output.pieces.entries()) {
    // Without indices the shape does not matter. As one long row, even a narrow matrix fills its work groups.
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
  checkRuns();
}

/** Queues a map, or a zip of containers that are distributed alike. */
export function mapOnDevices(request: Request, inputs: readonly Operand[], result: Operand): void {
  const { call, workspace, args } = request;
  locally(call, { reads: [...inputs, ...containersIn(call, args)], writes: [result] }, () => {
    request.check();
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
  await collective(
    call,
    { reads: [a, b, ...containersIn(call, args)], writes: [result], check: request.check },
    async (gang) => {
      const { values } = await copyTo(gang, blockOf(b), a.layout);
      using invocation = new Invocation(call, workspace);
      const partner = invocation.temporary(shapeOf(a.layout), values as DeviceArray);
      launch(invocation, request, [invocation.hold(a), partner], result);
    },
  );
}
