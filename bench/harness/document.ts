import { type Cells, COLUMNS, cellsOf } from "./rows";
import type { Recording, Suite } from "./suite";

const PREAMBLE = `# Performance

\`bun run bench [suite]\` measures paragang and its peers in one run, and checks that they computed the same.
**Every ratio is our cost over the peer's, so lower is better**: 0.5 x is twice as fast, and 2 x takes twice as long.
For a rate, such as GB/s, that is the peer's figure over ours. Trust ratios more than figures, which move with the machine.
A "first call" is that of a new process, which runs while the engine still compiles the code on the same cores.
`;

interface Section {
  /** The heading and the method. */
  text: string;
  hardware: string;
  rows: Cells[];
  missing: string | undefined;
}

const tableLine = (cells: readonly string[]) =>
  `| ${cells.map((cell) => cell.replace(/[|<]/g, "\\$&").replace(/\s+/g, " ")).join(" | ")} |`;

/** The inverse of `tableLine`, whatever padding a formatter has added. */
const cellsIn = (line: string) =>
  line
    .split(/(?<!\\)\|/)
    .slice(1, -1)
    .map((cell) => cell.trim().replace(/\\([|<])/g, "$1"));

function writeTable(rows: Cells[]): string {
  const columns = COLUMNS.filter((column) => rows.some((row) => row[column]));
  const body = rows.map((row) => tableLine(columns.map((column) => row[column])));
  return [tableLine(columns), `|${"---|".repeat(columns.length)}`, ...body].join("\n");
}

function readTable(text: string): Cells[] {
  const [header = [], , ...body] = (text.match(/^\|.*/gm) ?? []).map(cellsIn);
  const named = (cells: string[]) => COLUMNS.map((column) => [column, cells[header.indexOf(column)] ?? ""]);
  return body.map((cells) => Object.fromEntries(named(cells)));
}

function readPage(page: string): Map<string, Section> {
  const usual = /^Hardware, unless a section names its own: (.*)\.$/m.exec(page)?.[1];
  const found = page.matchAll(/<!-- suite (\S+) -->\n([\s\S]*?)\n\nSuite: `\1`\.([\s\S]*?)<!-- end -->/g);
  return new Map(
    found.map(([, name, text, rest]) => {
      const hardware = /^ Hardware: (.*)\.$/m.exec(rest)?.[1] ?? usual;
      return [name, { text, hardware, rows: readTable(rest), missing: /^Not installed.*: (.*)\.$/m.exec(rest)?.[1] }];
    }),
  );
}

function writePage(sections: Map<string, Section>): string {
  const byHardware = Map.groupBy(sections.values(), (section) => section.hardware);
  const [usual] = [...byHardware].sort(([, some], [, others]) => others.length - some.length)[0];
  // Messaging is what every other figure rests on, so it leads.
  const names = [...sections.keys()].sort((a, b) => +(b === "messaging") - +(a === "messaging") || a.localeCompare(b));
  const written = names.map((name) => {
    const { text, hardware, rows, missing } = sections.get(name);
    const paragraphs = [
      text,
      `Suite: \`${name}\`.${hardware === usual ? "" : ` Hardware: ${hardware}.`}`,
      writeTable(rows),
    ];
    if (missing) paragraphs.push(`Not installed for this run: ${missing}.`);
    return `<!-- suite ${name} -->\n${paragraphs.join("\n\n")}\n<!-- end -->\n`;
  });
  return [PREAMBLE, `Hardware, unless a section names its own: ${usual}.\n`, ...written].join("\n");
}

/** `page` with the section of the recorded suite rewritten. The rows that a partial recording lacks stay. */
export function withSection(page: string, suite: Pick<Suite, "title" | "method">, recording: Recording): string {
  const sections = readPage(page);
  const earlier = recording.isPartial ? sections.get(recording.suite) : undefined;
  const all = [...(earlier?.rows ?? []), ...recording.rows.map(cellsOf)];
  const machines = new Set([...(earlier?.hardware.split("; or ") ?? []), recording.hardware]);
  sections.set(recording.suite, {
    text: `## ${suite.title}\n\n${suite.method.trim()}`,
    hardware: [...machines].join("; or "),
    rows: [...new Map(all.map((row) => [`${row.Measure}|${row.Peer}`, row])).values()],
    missing: recording.missing.join(", ") || earlier?.missing,
  });
  return writePage(sections);
}
