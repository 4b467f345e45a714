import { ArgumentError } from "../../actors/base/errors";
import type { Layout } from "../containers/core/layout";
import { isKernel } from "../kernels/compile/definition";
import type { Parameter } from "../kernels/compile/program";
import { bindExtras, bindIndices, type Callee } from "./bindings";
import type { DeviceArray } from "./element-types";
import type { Invocation } from "./invocation";
import { translateKernel } from "./kernel-source";
import type { Resident } from "./resident";
import type { DeviceFunction } from "./signature";
import type { Workspace } from "./workspace";

/** A call of a skeleton. */
export interface Request {
  readonly call: string;
  readonly workspace: Workspace;
  readonly fn: DeviceFunction | ((...args: never[]) => number);
  readonly args: readonly unknown[];
  readonly indexed: boolean;
  /** Checks the arguments. A call that communicates does so where a failure reaches every location. */
  check(): void;
}

/** An argument that a skeleton gives, with its name for messages. */
export interface Given {
  readonly name: string;
  readonly parameter: Parameter;
}

export const typeNameOf = (values: DeviceArray) => values[Symbol.toStringTag];

export const elementOf = (name: string, { host }: Resident): Given => ({
  name,
  parameter: { kind: "number", type: typeNameOf(host) },
});

/** `result` is an array of the type that the function's results are stored as. Without `layout`, it gets no indices. */
export function bindCallee(
  invocation: Invocation,
  request: Request,
  given: readonly Given[],
  result: DeviceArray,
  layout?: Layout,
): Callee {
  const { call, fn, args, indexed } = request;
  if (isKernel(fn)) {
    if (args.length > 0) throw new ArgumentError(`${call}: a kernel takes no args; name its values in its \`uses\``);
    return translateKernel(
      invocation,
      fn as () => number,
      given.map(({ parameter }) => parameter),
      typeNameOf(result),
      layout,
    );
  }
  const indices = indexed ? bindIndices(invocation, layout!) : [];
  const names = !indexed ? [] : indices.length === 1 ? ["the index"] : ["the row", "the column"];
  const extras = bindExtras(
    invocation,
    fn as DeviceFunction,
    [...given.map(({ name }) => name), ...names],
    args,
    layout,
  );
  return { fn: fn as DeviceFunction, bindings: [...indices, ...extras], checkRuns() {} };
}
