import type { AnyNode, AssignmentExpression, CallExpression, MemberExpression, UpdateExpression } from "acorn";
import type { Builder, Frame } from "./builder";
import { CONSTANTS, FUNCTIONS } from "./builtins";
import type { Variable } from "./program";
import { pathOf, refusal } from "./syntax";
import type { Closure } from "./uses";

type Inline = (closure: Closure, args: Variable[], wanted: boolean) => Variable;

const FOLD_STARTS: Record<string, number> = { min: Number.POSITIVE_INFINITY, max: Number.NEGATIVE_INFINITY, hypot: 0 };

/** Turns the expressions at one place of a function into statements, in JavaScript's order of evaluation. */
export class Expressions {
  readonly #code: Builder;
  readonly #frame: Frame;
  readonly #inline: Inline;

  constructor(code: Builder, frame: Frame, inline: Inline) {
    this.#code = code;
    this.#frame = frame;
    this.#inline = inline;
  }

  #refuse(node: AnyNode, reason: string): never {
    throw refusal(this.#frame.closure.source, node, reason);
  }

  /** Evaluates `node` for its side effects alone. A minifier writes `if` statements this way. */
  effect(node: AnyNode): void {
    const code = this.#code;
    if (node.type === "SequenceExpression") for (const inner of node.expressions) this.effect(inner);
    else if (node.type === "CallExpression") this.#call(node, false);
    else if (node.type === "ConditionalExpression") {
      code.branch(
        this.test(node.test),
        () => this.effect(node.consequent),
        () => this.effect(node.alternate),
      );
    } else if (node.type === "LogicalExpression") {
      this.#unless(node.operator, this.test(node.left), () => this.effect(node.right));
    } else this.value(node);
  }

  /** Runs `right` unless `left` settles the `&&` or `||`. */
  #unless(operator: string, left: Variable, right: () => void): void {
    if (operator.startsWith("&&")) this.#code.branch(left, right, () => {});
    else this.#code.branch(left, () => {}, right);
  }

  /** Whether `node` is truthy. */
  test(node: AnyNode): Variable {
    if (node.type === "LogicalExpression" || node.type === "ConditionalExpression") {
      return this.#choice(node, (inner) => this.test(inner));
    }
    if (node.type !== "SequenceExpression") return this.#truthy(node, this.value(node));
    for (const inner of node.expressions.slice(0, -1)) this.effect(inner);
    return this.test(node.expressions.at(-1)!);
  }

  #truthy(node: AnyNode, value: Variable): Variable {
    return value.kind === "boolean" ? value : this.#code.compute("truthy", [this.#numeric(node, value)]);
  }

  #choice(node: AnyNode, evaluate: (inner: AnyNode) => Variable): Variable {
    const result = this.#code.variable();
    const give = (inner: AnyNode) => () => this.#code.assign(this.#frame, node, result, evaluate(inner));
    if (node.type === "ConditionalExpression") {
      this.#code.branch(this.test(node.test), give(node.consequent), give(node.alternate));
    } else if (node.type === "LogicalExpression") {
      const left = evaluate(node.left);
      this.#code.assign(this.#frame, node, result, left);
      this.#unless(node.operator, this.#truthy(node.left, left), give(node.right));
    }
    return result;
  }

  #numeric(node: AnyNode, value: Variable): Variable {
    if (value.kind === "number") return value;
    if (value.kind === "boolean") return this.#code.compute("copy", [value]);
    return this.#refuse(node, `a number is due here, but this gives ${value.type ?? value.kind}`);
  }

  number(node: AnyNode): Variable {
    return this.#numeric(node, this.value(node));
  }

  #array(node: AnyNode): Variable {
    const array = this.value(node);
    return array.kind === "array"
      ? array
      : this.#refuse(node, `a typed array is due here, but this is a ${array.kind}`);
  }

  value(node: AnyNode): Variable {
    const code = this.#code;
    const named = this.#named(node);
    if (named !== undefined) return named;
    switch (node.type) {
      case "Literal":
        return code.literal(node.value as number | boolean);
      case "MemberExpression":
        if (!node.computed) return code.compute("length", [this.#array(node.object)]);
        return this.#element(node).get();
      case "UnaryExpression":
        return this.#unary(node.operator, node.argument);
      case "BinaryExpression":
        return this.#binary(node, node.operator, this.value(node.left), this.value(node.right));
      case "SequenceExpression":
        for (const inner of node.expressions.slice(0, -1)) this.effect(inner);
        return this.value(node.expressions.at(-1)!);
      case "AssignmentExpression":
      case "UpdateExpression":
        return this.#change(node);
      case "CallExpression":
        return this.#call(node, true);
      default:
        return this.#choice(node, (inner) => this.value(inner));
    }
  }

  /** The value of a variable, a captured value or a constant; undefined if `node` is none. */
  #named(node: AnyNode): Variable | undefined {
    const code = this.#code;
    const path = pathOf(node);
    if (path === undefined) return undefined;
    const local = this.#frame.names.get(path[0]!);
    if (local !== undefined) {
      if (path.length > 1) return undefined;
      if (local.kind === undefined || code.assigned?.has(local) === false) {
        if (code.assigned !== undefined)
          this.#refuse(node, "it may have no value here; give it one where it is declared");
        if (local.kind === undefined) return code.literal(0);
      }
      if (!local.mutable) return local;
      // The rest of the expression may change the variable before this value is used.
      const copy = code.variable();
      code.assign(this.#frame, node, copy, local);
      return copy;
    }
    const name = path.join(".");
    const binding = this.#frame.closure.bindings.get(name);
    if (typeof binding === "number") return code.captured[binding]!;
    if (name === "undefined") return code.variable("nothing");
    if (CONSTANTS.has(name)) return code.literal(CONSTANTS.get(name)!);
    return this.#refuse(node, "a function can only be called; name it in `uses` and call it by that name");
  }

  #unary(operator: string, argument: AnyNode): Variable {
    const code = this.#code;
    if (operator === "!") return code.compute("not", [this.test(argument)]);
    if (operator === "void") {
      this.effect(argument);
      return code.variable("nothing");
    }
    const value = this.number(argument);
    if (operator === "~") return code.compute("^", [value, code.literal(-1)]);
    return operator === "-" ? code.compute("negate", [value]) : value;
  }

  #binary(node: AnyNode, operator: string, left: Variable, right: Variable): Variable {
    const args = [this.#numeric(node, left), this.#numeric(node, right)];
    if ((operator === "===" || operator === "!==") && left.kind !== right.kind) {
      return this.#code.literal(operator === "!==");
    }
    return this.#code.computeAt(this.#frame, node, /^[=!]=$/.test(operator) ? `${operator}=` : operator, args);
  }

  #element(node: MemberExpression) {
    const code = this.#code;
    const array = this.#array(node.object);
    const position = this.value(node.property);
    if (position.kind !== "number") this.#refuse(node, "an index must be a number");
    let index: Variable | undefined;
    const checked = () => (index ??= code.computeAt(this.#frame, node, "index", [position, array]));
    return {
      get: () => code.compute("load", [array, checked()]),
      set: (value: Variable) => code.add({ is: "store", array, value: this.#numeric(node, value), index: checked() }),
    };
  }

  #change(node: AssignmentExpression | UpdateExpression): Variable {
    const code = this.#code;
    const left = node.type === "UpdateExpression" ? node.argument : node.left;
    const place =
      left.type === "MemberExpression"
        ? this.#element(left)
        : {
            get: () => this.value(left),
            set: (value: Variable) => code.assign(this.#frame, node, this.#frame.names.get(pathOf(left)![0]!)!, value),
          };
    if (node.type === "UpdateExpression") {
      const old = this.#numeric(left, place.get());
      const next = this.#binary(node, node.operator[0]!, old, code.literal(1));
      place.set(next);
      return node.prefix ? next : old;
    }
    const operator = node.operator.slice(0, -1);
    if (operator === "&&" || operator === "||") {
      const result = code.variable();
      code.assign(this.#frame, node, result, place.get());
      this.#unless(operator, this.#truthy(left, result), () => {
        code.assign(this.#frame, node, result, this.value(node.right));
        place.set(result);
      });
      return result;
    }
    const next =
      operator === "" ? this.value(node.right) : this.#binary(node, operator, place.get(), this.value(node.right));
    place.set(next);
    return next;
  }

  #call(node: CallExpression, wanted: boolean): Variable {
    // A bundler writes `(0, module.f)(x)` for a call to an import.
    const callee = node.callee.type === "SequenceExpression" ? node.callee.expressions.at(-1)! : node.callee;
    const path = pathOf(callee) ?? this.#refuse(node, "call a function by its name");
    if (this.#frame.names.has(path[0]!)) return this.#read(node, this.value(callee));
    const binding = this.#frame.closure.bindings.get(path.join(".")) ?? { builtin: path.join(".") };
    if (typeof binding === "number") return this.#refuse(callee, "it is no function");
    if ("builtin" in binding) return this.#builtin(node, binding.builtin);
    const args = node.arguments.map((argument) => this.value(argument));
    const { length } = binding.source.node.params;
    if (args.length < length) this.#refuse(node, `the function takes ${length} arguments; give them all`);
    return this.#inline(binding, args, wanted);
  }

  #read(node: CallExpression, reader: Variable): Variable {
    const radius = reader.radius ?? this.#refuse(node, "the only argument that can be called is a stencil's `at`");
    if (node.arguments.length !== radius.length) this.#refuse(node, `it takes ${radius.length} offsets here`);
    const offsets = node.arguments.map((argument) => this.number(argument));
    const checked = offsets.map((offset, axis) =>
      this.#code.computeAt(this.#frame, node, "offset", [offset], radius[axis]),
    );
    return this.#code.compute("read", [reader, ...checked]);
  }

  #builtin(node: CallExpression, name: string): Variable {
    const code = this.#code;
    const [op, count] = FUNCTIONS.get(name) ?? this.#refuse(node.callee, "it is no function");
    const values = node.arguments.map((argument) => this.value(argument));
    if (name.startsWith("Number.is") && values[0]?.kind === "boolean") return code.literal(false);
    const args = values.map((value) => this.#numeric(node, value));
    if (count === undefined) {
      if (args.length < 2) args.push(code.literal(FOLD_STARTS[op]!));
      return args.reduce((a, b) => code.compute(op, [a, b]));
    }
    if (args.length !== count) this.#refuse(node, `${name} takes ${count === 1 ? "one argument" : "two arguments"}`);
    return code.compute(op, args);
  }
}
