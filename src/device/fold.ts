import { checkFlag } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import { collective } from "../containers/core/collective";
import { blockOf } from "../containers/core/store";
import { copyTo } from "../containers/core/transfer";
import { foldShares, lift, ranksInOrder } from "../containers/skeletons/fold";
import { isKernel } from "../kernels/compile/definition";
import { type Callee, containersIn, declare, pass } from "./bindings";
import { bindCallee, type Request, typeNameOf } from "./callee";
import { cNameOf, type DeviceArray, encodeScalar, newLike } from "./element-types";
import { Invocation, type Operand } from "./invocation";
import type { Program, ProgramText } from "./program";
import { sizeOf } from "./rectangle";
import type { Resident } from "./resident";
import { shapeOf } from "./workspace";

/** Each work item folds this many consecutive elements in order, so the function need only be associative. */
const STRETCH = 64;

/** Two kernels: one folds elements, and the other totals. */
function textOf({ fn, bindings }: Callee, element: string, total: string): ProgramText {
  const entry = (name: string, type: string) => `
__kernel void ${name}(__global ${total}* pg_out, __global const ${type}* pg_in, int pg_count${declare(bindings)}) {
  int pg_from = get_global_id(0) * ${STRETCH}, pg_to = min(pg_from + ${STRETCH}, pg_count);
  if (pg_from >= pg_count) return;
  ${total} pg_total = pg_in[pg_from];
  for (int pg_at = pg_from + 1; pg_at < pg_to; pg_at++) pg_total = ${fn.name}(pg_total, pg_in[pg_at]${pass(bindings)});
  pg_out[get_global_id(0)] = pg_total;
}`;
  return {
    fn,
    before: "",
    after: entry("pg_fold", element) + (element === total ? "" : entry("pg_fold_totals", total)),
  };
}

/** One location's folds with one function. */
class DeviceFold {
  readonly #invocation: Invocation;
  /** An array of the totals' type: the elements' for OpenCL C, and double for a kernel, as on the host. */
  readonly #model: DeviceArray;
  readonly #totalsEntry: string;
  readonly #callee: Callee;
  readonly #programs: Program[];

  constructor(invocation: Invocation, request: Request, elements: DeviceArray) {
    const model = isKernel(request.fn) ? new Float64Array() : newLike(elements, 0);
    const parameter = { kind: "number", type: typeNameOf(model) } as const;
    const operands = ["the left operand", "the right operand"].map((name) => ({ name, parameter }));
    this.#invocation = invocation;
    this.#model = model;
    this.#totalsEntry = cNameOf(model) === cNameOf(elements) ? "pg_fold" : "pg_fold_totals";
    this.#callee = bindCallee(invocation, request, operands, model);
    this.#programs = invocation.workspace.programs(textOf(this.#callee, cNameOf(elements), cNameOf(model)));
  }

  /** Folds each piece that has elements to one number. All devices are set to work before any is waited for. */
  pieces(input: Resident, firstEntry = "pg_fold"): number[] {
    input.upload();
    const pieces = input.pieces.slice(0, input.distinctPieces);
    const totals = pieces.map((piece, device) => {
      const values = this.#callee.bindings.flatMap((binding) => binding.values(device, piece));
      let [buffer, count, entry] = [input.buffers[device]!, sizeOf(piece.area), firstEntry];
      do {
        const items = Math.ceil(count / STRETCH);
        const folded = this.#invocation.buffer(piece.device, items * this.#model.BYTES_PER_ELEMENT);
        this.#programs[device]!.launch(entry, [folded, buffer, Int32Array.of(count), ...values], items);
        [buffer, count, entry] = [folded, items, this.#totalsEntry];
      } while (count > 1);
      return buffer;
    });
    this.#callee.checkRuns();
    return pieces.flatMap(({ device, area }, index) => {
      const total = newLike(this.#model, Math.min(1, sizeOf(area)));
      device.read(totals[index]!, total);
      return [...total];
    });
  }

  /** Combines two totals, on the first device. */
  combine(left: number, right: number): number {
    const pair = newLike(this.#model, 2);
    pair.set([left, right]);
    return this.pieces(this.#invocation.everywhere(pair), this.#totalsEntry)[0]!;
  }
}

/** Collective. Locations combine their totals as a container's fold does. */
export function foldOnDevices(
  request: Request,
  source: Operand,
  initial: number | undefined,
  commutative: unknown,
): Promise<number> {
  const { call, workspace, args, fn } = request;
  const host = source.host as DeviceArray;
  const check = () => {
    request.check();
    if (initial !== undefined) encodeScalar(`${call}: initial`, isKernel(fn) ? "double" : cNameOf(host), initial);
    else if (source.layout.size === 0) {
      throw new ArgumentError(`${call}: the container is empty (${source.layout.shape}) and there is no initial value`);
    }
    return checkFlag(`${call}: commutative`, commutative) ? "commutative" : undefined;
  };
  return collective(call, { reads: [source, ...containersIn(call, args)], check }, async (gang) => {
    const order = commutative ? [] : ranksInOrder(source.layout);
    const moved = order ? undefined : await copyTo(gang, blockOf(source), source.layout.inRankOrder());
    using invocation = new Invocation(call, workspace);
    const input = moved
      ? invocation.temporary(shapeOf(moved.layout), moved.values as DeviceArray)
      : invocation.hold(source);
    const fold = new DeviceFold(invocation, request, host);
    const op = typeof fn === "function" ? (fn as (a: number, b: number) => number) : fold.combine.bind(fold);
    const own = fold
      .pieces(input)
      .map((total) => [total])
      .reduce<readonly number[]>(lift(op), []);
    const total = await foldShares(gang, (moved ?? source).layout, order ?? [], own, op);
    return lift(op)(initial === undefined ? [] : [Number(initial)], total)[0]!;
  });
}
