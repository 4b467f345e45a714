// Takes apart the signatures in a declaration, as tsc prints them.

/** The index of the first `wanted` character that is outside all brackets and strings, or the text's length. */
function find(text: string, wanted: string, from = 0): number {
  for (let i = from, depth = 0; i < text.length; i++) {
    if (text.startsWith("=>", i)) i++;
    else if (depth === 0 && wanted.includes(text[i])) return i;
    else if (text[i] === '"') i = text.indexOf('"', i + 1);
    else if ("<([{".includes(text[i])) depth++;
    else if (">)]}".includes(text[i])) depth--;
  }
  return text.length;
}

function split(text: string, separator: string): string[] {
  const end = find(text, separator);
  return text.trim() === "" ? [] : [text.slice(0, end).trim(), ...split(text.slice(end + 1), separator)];
}

/** The comma-separated items in the brackets that open `text`, and the text after them. */
function bracketed(text: string, [open, close]: string): [items: string[], rest: string] {
  if (!text.startsWith(open)) return [[], text];
  const end = find(text, close, 1);
  return [split(text.slice(1, end), ","), text.slice(end + 1)];
}

export interface TypeParameter {
  name: string;
  /** With its constraint, but without a default. */
  declared: string;
}

function typeParametersOf(text: string): [TypeParameter[], rest: string] {
  const [items, rest] = bracketed(text, "<>");
  const plain = items.map((item) => item.slice(0, find(item, "=")).replace(/^((const|in|out) )+/, ""));
  return [plain.map((declared) => ({ name: /^\w+/.exec(declared)[0], declared })), rest];
}

/** A function, or one member of a class or an interface. A property has no `parameters`, and a call has no `name`. */
export function parseMember(text: string) {
  const [head, modifiers, name, optional] =
    /^((?:(?:function|static|readonly|abstract|protected|private|get|set) )*)([\w$]*|\[[^\]]*\])(\??)(?=[<(:; ]|$)/.exec(
      text,
    );
  const [typeParameters, afterTypes] = typeParametersOf(text.slice(head.length));
  const [parameters, rest] = bracketed(afterTypes, "()");
  const isCall = afterTypes.startsWith("(") && !modifiers.includes("get ");
  const type = rest.replace(/^\s*[:=]\s*/, "");
  return {
    text,
    modifiers,
    name,
    optional: optional !== "",
    typeParameters,
    parameters: isCall ? parameters : undefined,
    type,
  };
}

export type Member = ReturnType<typeof parseMember>;

export const overloadsOf = (text: string): Member[] => split(text, ";").map(parseMember);

/** A class, an interface or a type alias. An alias has no bases or members. */
export function parseType(text: string) {
  const [head, kind] = /^(?:abstract )?(class|interface|type) [\w$]+/.exec(text);
  const [typeParameters, rest] = typeParametersOf(text.slice(head.length));
  if (kind === "type") return { kind, typeParameters, bases: [], members: [] };
  const body = find(rest, "{");
  const bases = split(
    rest
      .slice(0, body)
      .replace(/ implements /, ",")
      .replace(/^ extends /, ""),
    ",",
  ).filter(Boolean);
  return { kind, typeParameters, bases, members: overloadsOf(rest.slice(body + 1, rest.lastIndexOf("}"))) };
}
