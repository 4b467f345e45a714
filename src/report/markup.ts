/** HTML that is safe to put in a page. Only `html` and `trusted` make it. */
class Markup {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

export type { Markup };

type Content = string | number | Markup | undefined | false | readonly Content[];

function render(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (Array.isArray(content)) return content.map(render).join("");
  return content === undefined || content === false ? "" : Bun.escapeHTML(String(content));
}

/** A template in which every value is text, unless it is itself markup. */
export function html(strings: TemplateStringsArray, ...values: Content[]): Markup {
  return new Markup(strings.map((string, i) => string + render(values[i])).join(""));
}

/** For the report's own script and styles. */
export const trusted = (text: string): Markup => new Markup(text);

/** JSON for a script element. It holds no `<`, so nothing in it can end the element. */
export const embeddedJson = (value: unknown): Markup => new Markup(JSON.stringify(value).replaceAll("<", "\\u003c"));
