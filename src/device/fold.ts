import { ArgumentError } from "../../actors/base/errors";
import { collective } from "../containers/core/collective";
import { blockOf } from "../containers/core/store";
import { copyTo } from "../containers/core/transfer";
import { ranksInOrder } from "../containers/skeletons/fold";
import { failTogether, gatherOrFail } from "../formats/together";
import { type Binding, bindExtras, containersIn, cTypeOf, declare, pass } from "./bindings";
import { cNameOf, type DeviceArray, encodeScalar, newLike } from "./element-types";
import { Invocation, type Operand } from "./invocation";
import type { Request } from "./map";
import type { ProgramText } from "./program";
import { sizeOf } from "./rectangle";
import type { Resident } from "./resident";
import type { DeviceFunction } from "./signature";
import { shapeOf } from "./workspace";

/** Each work item folds so many neighbours in order, which asks no more of the function than that it is associative. */
const STRETCH = 64;

function textOf(fn: DeviceFunction, type: string, bindings: readonly Binding[]): ProgramText {
  const after = `
__kernel void pg_fold(__global ${type}* pg_out, __global const ${type}* pg_in, int pg_count${declare(bindings)}) {
  int pg_from = get_global_id(0) * ${STRETCH}, pg_to = min(pg_from + ${STRETCH}, pg_count);
  if (pg_from >= pg_count) return;
  ${type} pg_total = pg_in[pg_from];
  for (int pg_at = pg_from + 1; pg_at < pg_to; pg_at++) pg_total = ${fn.name}(pg_total, pg_in[pg_at]${pass(bindings)});
  pg_out[get_global_id(0)] = pg_total;
}`;
  return { fn, before: "", after };
}

/** Folds each piece that has elements to one number. All devices are set to work before any is waited for. */
function foldPieces(invocation: Invocation, { fn, args, workspace }: Request, input: Resident): number[] {
  const bindings = bindExtras(invocation, fn, ["the left operand", "the right operand"], args);
  const programs = workspace.programs(textOf(fn, cTypeOf(input), bindings));
  input.upload();
  const pieces = input.pieces.slice(0, input.distinctPieces);
  const totals = pieces.map((piece, device) => {
    const values = bindings.flatMap((binding) => binding.values(device, piece));
    let buffer = input.buffers[device]!;
    for (let count = sizeOf(piece.area); count > 1; count = Math.ceil(count / STRETCH)) {
      const items = Math.ceil(count / STRETCH);
      const folded = invocation.buffer(piece.device, items * input.host.BYTES_PER_ELEMENT);
      programs[device]!.launch("pg_fold", [folded, buffer, Int32Array.of(count), ...values], items);
      buffer = folded;
    }
    return buffer;
  });
  return pieces.flatMap(({ device, area }, index) => {
    const total = newLike(input.host, Math.min(1, sizeOf(area)));
    device.read(totals[index]!, total);
    return [...total];
  });
}

/** Collective. The function exists only on devices, so each location folds all partial results on its first. */
export async function foldOnDevices(
  request: Request,
  source: Operand,
  initial: number | undefined,
  commutative: boolean,
): Promise<number> {
  const { call, workspace, args } = request;
  const host = source.host as DeviceArray;
  if (initial !== undefined) encodeScalar(`${call}: initial`, cNameOf(host), initial);
  else if (source.layout.size === 0) {
    throw new ArgumentError(`${call}: the container is empty (${source.layout.shape}) and there is no initial value`);
  }
  return collective(call, { reads: [source, ...containersIn(call, args)] }, async (team) => {
    const order = ranksInOrder(source.layout);
    const moved = order || commutative ? undefined : await copyTo(team, blockOf(source), source.layout.inRankOrder());
    using invocation = new Invocation(call, workspace);
    const byRank = await gatherOrFail(team, () => {
      const input = moved
        ? invocation.temporary(shapeOf(moved.layout), moved.values as DeviceArray)
        : invocation.hold(source);
      return foldPieces(invocation, request, input);
    });
    const partials = [
      ...(initial === undefined ? [] : [initial]),
      ...(order?.map((rank) => byRank[rank]!) ?? byRank).flat(),
    ];
    if (partials.length === 1 && initial === undefined) return partials[0]!;
    const last = newLike(host, partials.length);
    last.set(partials);
    return failTogether(team, () => foldPieces(invocation, request, invocation.everywhere(last))[0]!);
  });
}
