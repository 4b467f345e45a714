import { ArgumentError } from "../../actors/base/errors";
import { type Container, storeOf } from "../containers/core/container";
import type { Layout } from "../containers/core/layout";
import { OwnedStore } from "../containers/core/store";
import { allocate } from "../kernels/elements";
import type { Device, DeviceBuffer } from "./device";
import { checkElementType, type DeviceArray, type DeviceArrayType } from "./element-types";
import type { BlockShape, Resident } from "./resident";
import type { Workspace } from "./workspace";

/** A container whose elements a device can hold. */
export type Operand = OwnedStore<number>;

export function operandOf(call: string, name: string, container: unknown): Operand {
  const store = storeOf(container as Container<number, unknown>, `${call}: ${name}`);
  if (store !== store.root)
    throw new ArgumentError(`${call}: ${name} is a view, which has no memory of its own; pass its copy()`);
  checkElementType(`${call}: the type of ${name}`, store.root.type);
  return store.root;
}

export function checkAlike(call: string, name: string, layout: Layout, model: Layout): void {
  if (layout.shape !== model.shape) {
    throw new ArgumentError(
      `${call}: the shapes differ: the input has ${model.shape}, but ${name} has ${layout.shape}`,
    );
  }
  if (layout.matches(model)) return;
  throw new ArgumentError(`${call}: ${name} is not distributed like the input; redistribute it first`);
}

export interface ResultChoice {
  readonly type?: DeviceArrayType | undefined;
  readonly out?: unknown;
}

/** The container that takes a skeleton's results: `out`, or a new one whose host pages stay untouched until it is read. */
export function resultOf(call: string, input: Operand, { type, out }: ResultChoice): Operand {
  if (out === undefined) {
    const kind = checkElementType(`${call}: type`, type ?? input.type);
    return new OwnedStore(input.gang, input.layout, allocate<number>(kind, input.layout.localSize));
  }
  if (type !== undefined) throw new ArgumentError(`${call}: give type or out, not both`);
  const result = operandOf(call, "out", out);
  checkAlike(call, "out", result.layout, input.layout);
  return result;
}

/** What one running skeleton holds: its containers stay on the devices, and its temporaries end with it. */
export class Invocation implements Disposable {
  readonly call: string;
  readonly workspace: Workspace;
  /** What the skeleton declares before the user's source. */
  prelude = "";
  readonly #cleanup = new DisposableStack();

  constructor(call: string, workspace: Workspace) {
    workspace.checkOpen(call);
    this.call = call;
    this.workspace = workspace;
  }

  hold(store: Operand): Resident {
    const resident = this.workspace.residentOf(store);
    resident.users++;
    this.#cleanup.defer(() => resident.users--);
    return resident;
  }

  temporary(shape: BlockShape, host: DeviceArray): Resident {
    return this.#cleanup.adopt(this.workspace.temporary(shape, host), (resident) => resident.free());
  }

  /** Buffers shaped like those of `resident`, which keeps them afterwards for as long as there is room. */
  spareFor(resident: Resident, shape: BlockShape): Resident {
    const spare = resident.spare ?? this.workspace.temporary(shape, resident.host);
    resident.spare = undefined;
    return this.#cleanup.adopt(spare, () => {
      resident.dropSpare();
      if (resident.buffers.length > 0) resident.spare = spare;
      else spare.free();
    });
  }

  /** The same values on every device. */
  everywhere(values: DeviceArray): Resident {
    const resident = this.temporary({ rows: 1, cols: values.length, dimensions: 1 }, values);
    resident.place("copy");
    resident.upload();
    return resident;
  }

  buffer(device: Device, bytes: number): DeviceBuffer {
    return this.#cleanup.adopt(device.allocate(bytes), (buffer) => device.release(buffer));
  }

  [Symbol.dispose](): void {
    this.#cleanup.dispose();
  }
}
