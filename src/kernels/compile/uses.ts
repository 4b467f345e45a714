import type { AnyNode } from "acorn";
import { show } from "../../../actors/base/checks";
import type { NumberArray } from "../../../actors/base/typed-array";
import { builtinName } from "./builtins";
import { type AnyFunction, type Definition, definitions } from "./definition";
import { numberTypeOf } from "./number-types";
import { type Source, sourceOf } from "./subset";
import { parseFunction, pathOf, refusal } from "./syntax";

export type Captured = number | boolean | NumberArray;

/** A function, and what each name that it takes from outside stands for: a captured value's slot, or a function. */
export interface Closure {
  readonly source: Source;
  readonly bindings: Map<string, number | Closure | { readonly builtin: string }>;
}

/** A kernel with the values that its `uses` gave just now. Equal keys mean equal code. */
export interface Resolved {
  readonly closure: Closure;
  readonly values: Captured[];
  readonly key: string;
}

/** The names come from the text of `uses`, which a minifier renames just as it does the kernel's. */
function namesIn(uses: AnyFunction): (string | undefined)[] {
  const syntax = parseFunction(Function.prototype.toString.call(uses));
  const { body } = syntax.node;
  const only = body.type === "BlockStatement" && body.body.length === 1 ? body.body[0]! : body;
  const list = only.type === "ReturnStatement" ? only.argument : only;
  if (list?.type !== "ArrayExpression" || list.elements.some((element) => element?.type === "SpreadElement")) {
    throw refusal(syntax, syntax.node, "`uses` must list names and nothing else, as in `uses: () => [rate, table]`");
  }
  // Where the transpiler has put a constant's value in place of its name, it has done so in the kernel too.
  return list.elements.map((element) => (element === null ? undefined : pathOf(element)?.join(".")));
}

/** Which of `names` is `name`, or else an object that holds it. */
function entryFor(names: readonly (string | undefined)[], name: string, source: Source, node: AnyNode): number {
  let entry = names.indexOf(name);
  if (entry < 0) entry = names.findIndex((listed) => listed !== undefined && name.startsWith(`${listed}.`));
  if (entry >= 0) return entry;
  const list = [...names.filter((listed) => listed !== undefined), name.replace(/\.length$/, "")].join(", ");
  throw refusal(source, node, `it comes from outside the kernel, so name it: \`{ uses: () => [${list}] }\``);
}

/** Checks all that the text alone can tell. */
export function prepare(definition: Definition): NonNullable<Definition["prepared"]> {
  if (definition.prepared !== undefined) return definition.prepared;
  const source = sourceOf(definition.plain);
  const names = definition.uses === undefined ? [] : namesIn(definition.uses);
  for (const [name, node] of source.free) entryFor(names, name, source, node);
  definition.prepared = { source, names };
  return definition.prepared;
}

const helperSources = new WeakMap<object, Source>();
const selfContained = new WeakMap<Source, Resolved>();
/** What a kernel's `uses` gave at its last call. Walking through all its helpers again costs more than a small stencil. */
const latest = new WeakMap<Definition, { given: readonly unknown[]; resolved: Resolved }>();

/** Whether a listed value may be remembered: not a kernel, whose own `uses` may change, nor an array, which would be kept alive. */
const isSettled = (value: unknown) => typeof value !== "object" && !definitions.has(value as object);

/** Reads the present values of all that a kernel takes from outside, and of all that its helpers do. */
export function resolve(root: Definition): Resolved {
  const { source } = prepare(root);
  if (source.free.size === 0) return selfContained.getOrInsertComputed(source, () => readValues(root, []));
  const given = root.uses!();
  const last = latest.get(root);
  if (last?.given.length === given.length && last.given.every((value, k) => Object.is(value, given[k])))
    return last.resolved;
  const resolved = readValues(root, given);
  if (given.every(isSettled) && !resolved.readsFields) latest.set(root, { given: [...given], resolved });
  return resolved;
}

function readValues(root: Definition, listed: readonly unknown[]): Resolved & { readsFields: boolean } {
  const values: Captured[] = [];
  const callers: unknown[] = [];
  let key = "";
  let readsFields = false;

  const close = (f: unknown, source: Source, names: readonly (string | undefined)[], given: readonly unknown[]) => {
    const closure: Closure = { source, bindings: new Map() };
    callers.push(f);
    key += `${source.id}(`;
    for (const [name, node] of source.free) {
      const entry = entryFor(names, name, source, node);
      let value = given[entry];
      if (name !== names[entry]) {
        readsFields = true;
        for (const part of name.slice(names[entry]!.length + 1).split(".")) value = Object(value)[part];
      }
      if (typeof value === "function") {
        const definition = definitions.get(value);
        const builtin = builtinName(value);
        if (callers.includes(definition?.plain ?? value)) {
          throw refusal(source, node, "a kernel cannot be recursive; write a loop instead");
        }
        if (builtin !== undefined) {
          key += `${builtin},`;
          closure.bindings.set(name, { builtin });
        } else if (definition !== undefined) closure.bindings.set(name, closeKernel(definition));
        else {
          if (!helperSources.has(value)) helperSources.set(value, sourceOf(value));
          closure.bindings.set(name, close(value, helperSources.get(value)!, names, given));
        }
        continue;
      }
      const kind = typeof value === "number" || typeof value === "boolean" ? typeof value : numberTypeOf(value);
      if (kind === undefined) {
        const reason = `it is ${show(value)}, but a kernel takes only numbers, booleans, functions and typed arrays`;
        throw refusal(source, node, `${reason} of numbers; for a list, use a Float64Array`);
      }
      key += `${kind},`;
      closure.bindings.set(name, values.push(value as Captured) - 1);
    }
    key += ")";
    callers.pop();
    return closure;
  };
  const closeKernel = (definition: Definition): Closure => {
    const { source, names } = prepare(definition);
    return close(definition.plain, source, names, source.free.size === 0 ? [] : definition.uses!());
  };

  const { source, names } = prepare(root);
  const closure = close(root.plain, source, names, listed);
  return { closure, values, key, readsFields };
}
