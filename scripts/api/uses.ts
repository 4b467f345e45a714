// Writes a use of each released signature, as TypeScript that compiles only while today's API still allows that use.
import { type Declaration, load } from "./declarations";
import { type Member, overloadsOf, parseType, type TypeParameter } from "./signatures";

/** Interfaces that programs implement, so that a new required member would break them. */
const IMPLEMENTED_BY_PROGRAMS = new Set(["Partition", "ElementSource", "Elements", "Dependency", "Points", "Step"]);

/** Aliases that may gain members but lose none: the union of all errors, and a function that only `define` makes. */
const MAY_GROW = new Map([
  ["CallError", "union"],
  ["Defined", "object"],
]);

const SAMPLE_CLASS = `{ count: number; add(n: number, by?: string): number; list(n: number): Promise<string[]>; reset(): void;
  table(n: number): Map<string, Float64Array>; opaque(n: number): unknown; loose(n: number): any; fault(n: number): Error }`;

/**
 * tsc cannot compare two conditional types over an unknown type, so these type parameters are tried with a sample.
 * All others stay generic, which proves the use for every type.
 */
const SAMPLES: Record<string, string> = {
  Actor: SAMPLE_CLASS,
  Target: SAMPLE_CLASS,
  Share: "number",
  Module: `{ Sample: new (start: number) => ${SAMPLE_CLASS};
    total(gang: import("paragang").Gang, n: number): Promise<{ sum: number; parts: Float64Array[] }> }`,
  "Name extends ClassName<Module>": '"Sample"',
  "Name extends ProgramName<Module>": '"total"',
};

/** Whether only paragang makes values of this type. A program holds today's kind, with whatever members it has gained. */
export function isMadeByLibrary({ name, text }: Declaration): boolean {
  if (MAY_GROW.has(name)) return true;
  if (!/^(abstract )?(class|interface) /.test(text) || IMPLEMENTED_BY_PROGRAMS.has(name)) return false;
  const { kind, members } = parseType(text);
  return kind === "class" || members.some((member) => member.parameters && !member.optional);
}

const angled = (items: string[]) => (items.length > 0 ? `<${items.join(", ")}>` : "");
const namesOf = (typeParameters: TypeParameter[]) => angled(typeParameters.map(({ name }) => name));

/** Brings type parameters into scope around `code`. */
function within(typeParameters: TypeParameter[], code: string): string {
  const generic = typeParameters.filter(({ declared }) => !(declared.trim() in SAMPLES));
  const samples = typeParameters
    .filter((each) => !generic.includes(each))
    .map(({ name, declared }) => `type ${name} = ${SAMPLES[declared.trim()]};`);
  return `{ ${samples.join(" ")} (function ${angled(generic.map(({ declared }) => declared))}() { ${code} }); }`;
}

/** Passes the released parameters to `callee`, with and without the optional ones, and expects the released result. */
function call(callee: string, { typeParameters, parameters, type }: Member, self = ""): string {
  const receiver = parameters.find((parameter) => parameter.startsWith("this:"))?.replace("this", "self") ?? self;
  const given = parameters.filter((parameter) => !parameter.startsWith("this:"));
  const named = given.map((parameter, i) => parameter.replace(/^(\.\.\.)?(\w+|\{[^}]*\}|\[[^\]]*\])/, `$1p${i}`));
  const pass = (list: string[]) =>
    `${callee}${namesOf(typeParameters)}(${list.map((parameter) => /^[.\w]+/.exec(parameter)[0]).join(", ")})`;
  const required = named.filter((parameter) => !/^\w+\?/.test(parameter));
  const head = [receiver, ...named].filter(Boolean).join(", ");
  const result = type.replace(/^\w+ is .*/s, "boolean");
  return within(typeParameters, `(${head}): ${result} => { ${pass(required)}; return ${pass(named)}; };`);
}

function useOfMember(owner: string, typeParameters: TypeParameter[], member: Member, isValue: boolean): string {
  const { modifiers, name, optional, parameters } = member;
  if (/private|protected/.test(modifiers) || /^\[\w+\]$/.test(name)) return "";
  const instance = owner + namesOf(typeParameters);
  if (name === "constructor") return isValue ? call(`new ${owner}`, { ...member, typeParameters, type: instance }) : "";
  const key = /^\[\w+: /.test(name) ? `[null! as ${name.split(": ")[1]}` : /^[\w$]/.test(name) ? `.${name}` : name;
  const isStatic = modifiers.includes("static");
  if (isStatic && !isValue) return "";
  const self = `self: ${isStatic ? `typeof ${owner}` : instance}`;
  const type = member.type.replace(/\bthis\b/g, instance);
  const scope = isStatic ? [] : typeParameters;
  if (modifiers.includes("set "))
    return within(scope, `(${self}, value: ${parameters[0].replace(/^\w+:/, "")}) => { self${key} = value; };`);
  if (parameters) return within(scope, call(`self${key}${optional ? "!" : ""}`, { ...member, type }, self));
  const write = /readonly|get /.test(modifiers) ? "" : `self${key} = value;`;
  const held = optional || key.startsWith("[null") ? `(${type}) | undefined` : type;
  return within(scope, `(${self}, value: ${type}): ${held} => { ${write} return self${key}; };`);
}

/**
 * The uses of one released declaration, each with the signature that it stands for. In them its own name means today's
 * type if the library makes it and the released type if not, and `Today` means today's declaration.
 */
export function usesOf(declaration: Declaration, isExported: boolean): { signature: string; code: string }[] {
  const { file, name, text } = declaration;
  if (text.startsWith("function"))
    return isExported ? overloadsOf(text).map((each) => ({ signature: each.text, code: call("Today", each) })) : [];
  if (text.startsWith("const")) return isExported ? [{ signature: text, code: `Today satisfies typeof ${name};` }] : [];
  const { kind, typeParameters, bases, members } = parseType(text);
  const [released, today] = [name, "Today"].map((each) => each + namesOf(typeParameters));
  const use = (signature: string, code: string) => ({ signature, code: within(typeParameters, code) });
  const isMixin = (base: string) => load(file).declarations.get(/^\w+/.exec(base)[0])?.text.startsWith("const");
  if (MAY_GROW.has(name)) {
    const body = text.slice(text.indexOf(" = ") + 3, -1);
    const [from, to] = MAY_GROW.get(name) === "union" ? [body, today] : [today, body];
    return [use(`the members of ${name}`, `(value: ${from}): ${to} => value;`)];
  }
  if (isMadeByLibrary(declaration)) {
    return [
      ...bases
        .filter((base) => !isMixin(base))
        .map((base) => use(`${name} extends ${base}`, `(self: ${released}): ${base} => self;`)),
      ...members.map((member) => ({
        signature: `${name}: ${member.text}`,
        code: useOfMember(name, typeParameters, member, isExported),
      })),
    ];
  }
  // Plain data is judged where it is passed or returned. That would not notice the loss of an optional member.
  const keys =
    kind === "interface" ? [use(`the members of ${name}`, `(key: keyof ${released}): keyof ${today} => key;`)] : [];
  // A program may also have declared a value of its own with the type's name.
  return isExported ? [...keys, use(`a value of type ${name}`, `(value: ${released}): ${today} => value;`)] : keys;
}
