import { checkChoice, checkFlag, checkOptions } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import type { OutOptions } from "../containers/core/typing";
import { DArray } from "../containers/darray";
import { DMatrix } from "../containers/dmatrix";
import { STENCIL_OPTIONS, type StepOptions } from "../containers/stencil/options";
import type { Request } from "./callee";
import type { DeviceUsage } from "./device";
import type { DeviceInfo } from "./discovery";
import type { DeviceArrayType } from "./element-types";
import { foldOnDevices } from "./fold";
import { type Operand, operandOf, type ResultChoice, resultOf } from "./invocation";
import { mapOnDevices, zipOnDevices } from "./map";
import type {
  DeviceContainer,
  DeviceFoldOptions,
  DevicePlan,
  DeviceStencilOptions,
  ElementKernel,
  ElementOptions,
  Retyped,
  StencilKernel,
} from "./options";
import { sizeOf } from "./rectangle";
import type { Placement, Resident } from "./resident";
import { checkDeviceFunction, type DeviceFunction } from "./signature";
import { stencilOnDevices } from "./stencil";
import type { Workspace } from "./workspace";

export type TypeOptions<K> = { readonly type: K };

const ELEMENT_OPTIONS = ["args", "indexed"];
const RESULT_OPTIONS = [...ELEMENT_OPTIONS, "type", "out"];

const containerOf = (store: Operand, { out }: ResultChoice) =>
  out ?? (store.layout.dimensions === 1 ? new DArray(store) : new DMatrix(store));

/**
 * One location's OpenCL devices, and the skeletons that run on them. Every location makes the same skeleton calls, in
 * the same order. A function is a `kernel`, which gets what it would on the host, or OpenCL C.
 * Results stay on the devices until the host reads them. A new result is distributed like the input,
 * and has its type unless `type` says otherwise; `out` must be distributed like the input.
 */
export class Devices implements Disposable {
  readonly #workspace: Workspace;
  readonly #onDispose: () => void;

  /** @internal Use `openDevices`. */
  constructor(workspace: Workspace, onDispose: () => void) {
    this.#workspace = workspace;
    this.#onDispose = onDispose;
  }

  /** The devices that this location uses. */
  get list(): DeviceInfo[] {
    return this.#workspace.devices.map((device) => device.info);
  }

  /** Totals over this location's devices. */
  get usage(): DeviceUsage {
    const sum = (key: keyof DeviceUsage) => this.#workspace.devices.reduce((total, { usage }) => total + usage[key], 0);
    return {
      allocated: sum("allocated"),
      uploaded: sum("uploaded"),
      downloaded: sum("downloaded"),
      compiled: sum("compiled"),
    };
  }

  /** `fn(element, ...args)` for each element. Sends nothing, and returns once the work is queued. */
  map<Out extends DeviceContainer>(
    input: DeviceContainer,
    fn: DeviceFunction | ElementKernel,
    options: ElementOptions & OutOptions<Out>,
  ): Out;
  /** `fn(element, ...args)` for each element, as a new container of `type`. Returns once the work is queued. */
  map<C extends DeviceContainer, K extends DeviceArrayType>(
    input: C,
    fn: DeviceFunction | ElementKernel,
    options: ElementOptions & TypeOptions<K>,
  ): Retyped<C, K>;
  /** `fn(element, ...args)` for each element, as a new container like the input. Returns once the work is queued. */
  map<C extends DeviceContainer>(input: C, fn: DeviceFunction | ElementKernel, options?: ElementOptions): C;
  map(
    input: DeviceContainer,
    fn: DeviceFunction | ElementKernel,
    options: ElementOptions & ResultChoice = {},
  ): unknown {
    const { request, source } = this.#request("map", input, fn, options, RESULT_OPTIONS);
    const result = resultOf(request.call, source, options);
    mapOnDevices(request, [source], result);
    return containerOf(result, options);
  }

  mapInPlace<C extends DeviceContainer>(input: C, fn: DeviceFunction | ElementKernel, options: ElementOptions = {}): C {
    const { request, source } = this.#request("mapInPlace", input, fn, options, ELEMENT_OPTIONS);
    mapOnDevices(request, [source], source);
    return input;
  }

  /** `fn(element, other's element, ...args)`. Sends nothing if both are distributed alike. */
  zip<Out extends DeviceContainer>(
    input: DeviceContainer,
    other: DeviceContainer,
    fn: DeviceFunction | ElementKernel,
    options: ElementOptions & OutOptions<Out>,
  ): Promise<Out>;
  /** `fn(element, other's element, ...args)` for each element, as a new container of `type`. */
  zip<C extends DeviceContainer, K extends DeviceArrayType>(
    input: C,
    other: DeviceContainer,
    fn: DeviceFunction | ElementKernel,
    options: ElementOptions & TypeOptions<K>,
  ): Promise<Retyped<C, K>>;
  /** `fn(element, other's element, ...args)` for each element, as a new container like the input. */
  zip<C extends DeviceContainer>(
    input: C,
    other: DeviceContainer,
    fn: DeviceFunction | ElementKernel,
    options?: ElementOptions,
  ): Promise<C>;
  async zip(
    input: DeviceContainer,
    other: DeviceContainer,
    fn: DeviceFunction | ElementKernel,
    options: ElementOptions & ResultChoice = {},
  ): Promise<unknown> {
    const { request, source } = this.#request("zip", input, fn, options, RESULT_OPTIONS);
    const partner = operandOf(request.call, "the other", other);
    const result = resultOf(request.call, source, options);
    await zipOnDevices(request, source, partner, result);
    return containerOf(result, options);
  }

  async zipInPlace<C extends DeviceContainer>(
    input: C,
    other: DeviceContainer,
    fn: DeviceFunction | ElementKernel,
    options: ElementOptions = {},
  ): Promise<C> {
    const { request, source } = this.#request("zipInPlace", input, fn, options, ELEMENT_OPTIONS);
    await zipOnDevices(request, source, operandOf(request.call, "the other", other), source);
    return input;
  }

  /**
   * Combines all elements in index order by `fn(left, right, ...args)`, which must be associative, with `initial`
   * before them. Every location gets the result. One number per device comes back to the host.
   */
  async fold(
    input: DeviceContainer,
    fn: DeviceFunction | ElementKernel,
    initial?: number,
    options: DeviceFoldOptions = {},
  ): Promise<number> {
    const { request, source } = this.#request("fold", input, fn, options, ["args", "commutative"]);
    return foldOnDevices(request, source, initial, options.commutative);
  }

  /**
   * `fn(window, ...args)` for each element, where `at(window, offset)` or `at(window, down, right)` is a neighbour.
   * Only halos leave the devices. A read beyond `radius` is an error on every location.
   */
  mapStencil<Out extends DeviceContainer>(
    input: DeviceContainer,
    fn: DeviceFunction | StencilKernel,
    options: DeviceStencilOptions & OutOptions<Out>,
  ): Promise<Out>;
  /** A stencil whose results go in a new container of `type`. Only halos leave the devices. */
  mapStencil<C extends DeviceContainer, K extends DeviceArrayType>(
    input: C,
    fn: DeviceFunction | StencilKernel,
    options: DeviceStencilOptions & TypeOptions<K>,
  ): Promise<Retyped<C, K>>;
  /** A stencil whose results go in a new container like the input. Only halos leave the devices. */
  mapStencil<C extends DeviceContainer>(
    input: C,
    fn: DeviceFunction | StencilKernel,
    options?: DeviceStencilOptions,
  ): Promise<C>;
  async mapStencil(
    input: DeviceContainer,
    fn: DeviceFunction | StencilKernel,
    options: DeviceStencilOptions & ResultChoice = {},
  ): Promise<unknown> {
    const { request, source } = this.#request("mapStencil", input, fn, options, [
      ...STENCIL_OPTIONS,
      ...RESULT_OPTIONS,
    ]);
    const result = resultOf(request.call, source, options);
    await stencilOnDevices(request, source, result, options);
    return containerOf(result, options);
  }

  /** Applies a stencil `steps` times. Each step reads the values from before it. */
  async mapStencilInPlace<C extends DeviceContainer>(
    input: C,
    fn: DeviceFunction | StencilKernel,
    options: DeviceStencilOptions & StepOptions = {},
  ): Promise<C> {
    const { request, source } = this.#request("mapStencilInPlace", input, fn, options, [
      ...STENCIL_OPTIONS,
      ...ELEMENT_OPTIONS,
      "steps",
    ]);
    await stencilOnDevices(request, source, source, options);
    return input;
  }

  /** Local. Copies the elements to the devices now, unless they are there. `allocateOnly` just takes the memory. */
  upload(container: DeviceContainer, options: { readonly allocateOnly?: boolean } = {}): void {
    checkOptions("devices.upload", options, ["allocateOnly"]);
    const resident = this.#resident("upload", container);
    if (checkFlag("devices.upload: allocateOnly", options.allocateOnly)) resident.allocate();
    else resident.upload();
  }

  /** Local. Brings the host up to date now. The devices keep their copy. */
  download(container: DeviceContainer): void {
    this.#resident("download", container).download();
  }

  /** Local. Gives a container's device memory back, after downloading what only the devices hold. */
  free(container: DeviceContainer): void {
    this.#resident("free", container).evict();
  }

  /** Local. Splits the location's elements over its devices, the default, or copies them to each. Results follow their input. */
  place(container: DeviceContainer, placement: Placement): void {
    this.#resident("place", container).place(checkChoice("devices.place: the placement", placement, ["split", "copy"]));
  }

  /** Local. Where the location's elements are. */
  plan(container: DeviceContainer): DevicePlan {
    const { placement, hostIsCurrent, devicesAreCurrent, pieces, buffers } = this.#resident("plan", container);
    return {
      placement,
      current: !devicesAreCurrent ? "host" : hostIsCurrent ? "both" : "device",
      pieces: pieces.map(({ device, start, area }, index) => ({
        device: device.info,
        start,
        length: sizeOf(area),
        bytes: buffers[index]?.bytes ?? 0,
      })),
    };
  }

  /** Local. Waits for the queued work, as a timing needs to. */
  finish(): void {
    this.#workspace.checkOpen("devices.finish");
    for (const device of this.#workspace.devices) device.finish();
  }

  /** Local. Downloads what only the devices hold, so that containers stay usable, and releases the devices. */
  dispose(): void {
    this.#workspace.close();
    this.#onDispose();
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  #resident(method: string, container: DeviceContainer): Resident {
    this.#workspace.checkOpen(`devices.${method}`);
    return this.#workspace.residentOf(operandOf(`devices.${method}`, "the container", container));
  }

  #request(
    method: string,
    input: DeviceContainer,
    fn: Request["fn"],
    options: ElementOptions,
    known: readonly string[],
  ) {
    const call = `devices.${method}`;
    const workspace = this.#workspace;
    workspace.checkOpen(call);
    const source = operandOf(call, "the input", input);
    if (source.layout.dimensions > 2)
      throw new ArgumentError(`${call}: devices take a DArray or a DMatrix, not a DTensor`);
    if (typeof options !== "object" || options === null) checkOptions(call, options, known);
    const check = () => {
      checkDeviceFunction(call, fn);
      checkOptions(call, options, known);
      checkFlag(`${call}: indexed`, options.indexed);
    };
    const request: Request = {
      call,
      workspace,
      fn,
      args: options.args ?? [],
      indexed: options.indexed ?? false,
      check,
    };
    return { request, source };
  }
}
