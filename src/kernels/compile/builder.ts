import type { AnyNode } from "acorn";
import { LimitError } from "../../../actors/base/errors";
import { type Assignment, PREDICATES, type Statement, type Variable } from "./program";
import { pieceOf, refusal } from "./syntax";
import type { Closure } from "./uses";

/** Where `return`, `break` or `continue` goes, and what is assigned on every way that leads there. */
export interface Target {
  readonly label: number;
  readonly arrivals: (Set<Variable> | undefined)[];
}

/** The function that is being translated, at one place in it. */
export interface Frame {
  readonly closure: Closure;
  readonly names: ReadonlyMap<string, Variable>;
  readonly reassigned: ReadonlySet<string>;
  /** By "return", "break", "continue", "break name" and "continue name". */
  readonly targets: ReadonlyMap<string, Target>;
  /** Undefined if the caller ignores it. */
  readonly result: Variable | undefined;
}

/** Helpers are inlined, so a few levels that each call the next several times grow quickly. */
const MAX_VARIABLES = 50_000;

/** Collects statements, and keeps track of which variables surely have a value. */
export class Builder {
  readonly captured: Variable[] = [];
  /** Undefined where no execution gets to. */
  assigned: Set<Variable> | undefined = new Set();
  #list: Statement[] = [];
  #count = 0;

  variable(kind?: Variable["kind"], mutable = false): Variable {
    if (this.#count >= MAX_VARIABLES) {
      throw new LimitError(`kernel: with its helpers inlined it has over ${MAX_VARIABLES} operations; split it`);
    }
    return { id: this.#count++, kind, mutable };
  }

  add(...statements: Statement[]): void {
    this.#list.push(...statements);
  }

  compute(op: string, args: Variable[], extra?: Pick<Assignment, "value" | "piece">): Variable {
    const target = this.variable(PREDICATES.has(op) ? "boolean" : "number");
    this.add({ is: "set", target, op, args, ...extra });
    return target;
  }

  /** An operation that may fail as it runs. */
  computeAt(frame: Frame, node: AnyNode, op: string, args: Variable[], value = 0): Variable {
    return this.compute(op, args, { value, piece: pieceOf(frame.closure.source, node) });
  }

  literal(value: number | boolean): Variable {
    const target = this.compute("literal", [], { value: Number(value) });
    if (typeof value === "boolean") target.kind = "boolean";
    return target;
  }

  assign(frame: Frame, node: AnyNode, target: Variable, value: Variable): void {
    if (target.kind === undefined) Object.assign(target, { kind: value.kind, type: value.type, radius: value.radius });
    if (target.kind !== value.kind || target.type !== value.type) {
      const kinds = `${target.type ?? target.kind} on one path and ${value.type ?? value.kind} on another`;
      throw refusal(frame.closure.source, node, `this gives ${kinds}; make it the same on all`);
    }
    if (value.kind === "reader") throw refusal(frame.closure.source, node, "`at` can only be called or passed on");
    if (value.kind !== "nothing") this.add({ is: "set", target, op: "copy", args: [value] });
    this.assigned?.add(target);
  }

  /** The statements that `build` adds, kept apart. */
  collect(build: () => void): Statement[] {
    const outer = this.#list;
    const inner: Statement[] = [];
    this.#list = inner;
    build();
    this.#list = outer;
    return inner;
  }

  snapshot(): Set<Variable> | undefined {
    return this.assigned && new Set(this.assigned);
  }

  #join(others: Target["arrivals"]): void {
    const ways = [this.assigned, ...others].filter((way) => way !== undefined);
    this.assigned = ways.length === 0 ? undefined : ways.reduce((a, b) => a.intersection(b));
  }

  branch(condition: Variable, whenTrue: () => void, whenFalse: () => void): void {
    const before = this.snapshot();
    const yes = this.collect(whenTrue);
    const afterYes = this.assigned;
    this.assigned = before;
    this.add({ is: "if", condition, yes, no: this.collect(whenFalse) });
    this.#join([afterYes]);
  }

  /** A stretch of statements that `exit` can leave. */
  block(build: (end: Target) => void): void {
    const end: Target = { label: this.#count++, arrivals: [] };
    const body = this.collect(() => build(end));
    const last = body.at(-1);
    const endsWithExit = last?.is === "exit" && last.label === end.label;
    if (endsWithExit) body.pop();
    if (end.arrivals.length > Number(endsWithExit)) this.add({ is: "block", label: end.label, body });
    else this.add(...body);
    this.#join(end.arrivals);
  }

  exit(target: Target): void {
    this.add({ is: "exit", label: target.label });
    target.arrivals.push(this.assigned);
    this.assigned = undefined;
  }
}
