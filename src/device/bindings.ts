import { formatBytes } from "../../actors/base/bytes";
import { show } from "../../actors/base/checks";
import { ArgumentError, LimitError } from "../../actors/base/errors";
import { isTypedArray } from "../../actors/base/typed-array";
import { Container } from "../containers/core/container";
import type { Layout } from "../containers/core/layout";
import { typeOf } from "../kernels/elements";
import type { Domain } from "../partition/domain";
import { checkElementType, cNameOf, type DeviceArray, encodeScalar, SCALAR_NAMES } from "./element-types";
import { checkAlike, type Invocation, type Operand, operandOf } from "./invocation";
import type { KernelArgument } from "./program";
import type { Piece, Resident } from "./resident";
import { type DeviceFunction, type Parameter, parametersOf } from "./signature";

/**
 * How one argument reaches the user's function: the kernel's parameters for it, and the expression that passes it on.
 * An expression may use pg_i and pg_j, the row and column in the piece, and pg_at, the offset in it.
 */
export interface Binding {
  readonly parameters: readonly string[];
  readonly expression: string;
  /** Set if it passes elements of a container that lies like the input. */
  readonly elements?: Resident;
  /** Set if it passes a pointer to all of a container. */
  readonly whole?: Resident;
  values(device: number, piece: Piece): KernelArgument[];
}

/** The user's function as a device calls it. */
export interface Callee {
  readonly fn: DeviceFunction;
  /** What it gets after the arguments that the skeleton gives. */
  readonly bindings: Binding[];
  /** If it can fail as it runs: waits for the devices, and throws if it has. */
  checkRuns(): void;
}

export const cTypeOf = ({ host }: Resident) => cNameOf(host);

/** The parameters of `bindings`, and their expressions, each after a comma. */
export const declare = (bindings: readonly Binding[]) =>
  bindings.flatMap((each) => each.parameters.map((text) => `, ${text}`)).join("");
export const pass = (bindings: readonly Binding[]) => bindings.map((each) => `, ${each.expression}`).join("");

export function bindElements(name: string, resident: Resident): Binding {
  return {
    parameters: [`__global const ${cTypeOf(resident)}* ${name}`],
    expression: `${name}[pg_at]`,
    elements: resident,
    values: (device) => [resident.buffers[device]!],
  };
}

function bindIndex(invocation: Invocation, axis: "row" | "col", indices: Domain): Binding {
  const [name, position] = [`pg_${axis}`, axis === "row" ? "pg_i" : "pg_j"];
  if (!indices.isRange && indices.end > 2 ** 31) {
    throw new LimitError(`${invocation.call}: indices past 2^31 need a distribution of ranges, such as the default`);
  }
  const table = indices.isRange ? undefined : invocation.everywhere(Int32Array.from(indices));
  return {
    parameters: [`long ${name}`, `__global const int* ${name}s`],
    expression: `(${name}s ? ${name}s[${name} + ${position}] : ${name} + ${position})`,
    values: (device, { area }) => [
      BigInt64Array.of(BigInt(area[axis] + (table ? 0 : indices.start))),
      table?.buffers[device] ?? null,
    ],
  };
}

/** The element's global index, or its row and column. */
export function bindIndices(invocation: Invocation, layout: Layout): Binding[] {
  const col = bindIndex(invocation, "col", layout.localCols);
  return layout.dimensions === 1 ? [col] : [bindIndex(invocation, "row", layout.localRows), col];
}

function bindPointer(
  invocation: Invocation,
  name: string,
  label: string,
  parameter: Parameter,
  value: unknown,
): Binding {
  const refuse = (reason: string) => new ArgumentError(`${invocation.call}: ${label} ${reason}`);
  if (parameter.space === "other" || !parameter.isConst) throw refuse("must be declared __global const, or __constant");
  let whole: Resident;
  if (isTypedArray(value)) {
    checkElementType(`${invocation.call}: the type of ${label}`, typeOf(value as DeviceArray));
    whole = invocation.everywhere(value as DeviceArray);
  } else {
    if (!(value instanceof Container)) throw refuse(`needs a container or a typed array; got ${show(value)}`);
    const store = operandOf(invocation.call, label, value);
    if (!store.layout.replicated)
      throw refuse('needs all elements on each location; pass await x.redistribute("replicated")');
    whole = invocation.hold(store);
    whole.place("copy");
    whole.upload();
  }
  const type = cTypeOf(whole);
  if (type !== parameter.type) throw refuse(`got elements of type ${type}`);
  const qualifier = parameter.space === "global" ? "__global const" : "__constant";
  return {
    parameters: [`${qualifier} ${type}* ${name}`],
    expression: name,
    whole,
    values: (device) => [whole.buffers[device]!],
  };
}

function bindScalar(call: string, name: string, label: string, { type }: Parameter, value: unknown): Binding {
  // A kernel may not take a bool or a size_t, so those travel as integers.
  const carrier = type === "bool" ? "int" : type === "size_t" ? "ulong" : type;
  if (!SCALAR_NAMES.includes(carrier)) {
    throw new ArgumentError(`${call}: ${label} must have one of the types bool, ${SCALAR_NAMES.join(", ")}`);
  }
  const bytes = encodeScalar(`${call}: ${label}`, carrier, value);
  return { parameters: [`${carrier} ${name}`], expression: name, values: () => [bytes] };
}

/** The containers among a skeleton's extra arguments. */
export function containersIn(call: string, args: unknown = []): Operand[] {
  if (!Array.isArray(args)) throw new ArgumentError(`${call}: args must be an array; got ${show(args)}`);
  return args.flatMap((value, k) => (value instanceof Container ? [operandOf(call, `args[${k}]`, value)] : []));
}

/**
 * Binds `args` to the parameters of `fn` that follow those that the skeleton gives, which `given` names.
 * A container for a parameter that is no pointer must lie in `layout`.
 */
export function bindExtras(
  invocation: Invocation,
  fn: DeviceFunction,
  given: readonly string[],
  args: readonly unknown[],
  layout?: Layout,
): Binding[] {
  const { call } = invocation;
  const refuse = (message: string) => {
    // A fault in the source may be what hides a parameter, and the compiler describes that better.
    invocation.workspace.programs({ fn, before: invocation.prelude, after: "" });
    return new ArgumentError(message);
  };
  const parameters = parametersOf(fn);
  // Without extra arguments, a function that a macro makes, or a built-in one, needs no more from here.
  if (parameters === undefined && args.length === 0) return [];
  if (parameters === undefined) throw refuse(`${call}: the source has no definition of ${fn.name}`);
  if (parameters.length !== given.length + args.length) {
    const passed = [...given, ...args.map((_, k) => `args[${k}]`)].join(", ");
    throw refuse(`${call}: ${fn.name} has ${parameters.length} parameters, but would be called with (${passed})`);
  }
  const bindings = args.map((value, k) => {
    const parameter = parameters[given.length + k]!;
    const [name, label] = [`pg_arg${k}`, `args[${k}], for "${parameter.text}",`];
    if (parameter.space !== undefined) return bindPointer(invocation, name, label, parameter, value);
    if (!(value instanceof Container) || layout === undefined) return bindScalar(call, name, label, parameter, value);
    const store = operandOf(call, label, value);
    checkAlike(call, `args[${k}]`, store.layout, layout);
    return bindElements(name, invocation.hold(store));
  });
  checkConstants(
    invocation,
    bindings.filter((_, k) => parameters[given.length + k]!.space === "constant"),
  );
  return bindings;
}

/** Past its limits a GPU fails obscurely, or reads zeros. A CPU has no separate constant memory, so there it only warns. */
function checkConstants({ call, workspace }: Invocation, constants: readonly Binding[]): void {
  const largest = Math.max(0, ...constants.map(({ whole }) => whole!.host.byteLength));
  for (const { info, constants: limit } of workspace.devices) {
    if (largest <= limit.bytes && constants.length <= limit.count) continue;
    const message =
      `${call}: ${info.name} allows ${limit.count} __constant arguments of up to ${formatBytes(limit.bytes)}, but this ` +
      `call has ${constants.length}, of up to ${formatBytes(largest)}; declare them __global const`;
    if (info.kind !== "cpu") throw new LimitError(message);
    workspace.warn(message);
  }
}

/** Puts the input, the elements that go with it and the output on the devices in the same pieces. */
export function arrange(call: string, input: Resident, output: Resident, bindings: readonly Binding[]): void {
  const wholes = bindings.map((binding) => binding.whole);
  if (wholes.includes(output)) throw new ArgumentError(`${call}: the output may not be passed as a pointer too`);
  const inputs = [input, ...bindings.flatMap((binding) => binding.elements ?? [])];
  const placement = inputs.some((resident) => wholes.includes(resident)) ? "copy" : input.placement;
  for (const resident of [...inputs, output]) resident.place(placement);
  for (const resident of inputs) resident.upload();
  output.allocate();
}
