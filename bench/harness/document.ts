import { availableParallelism, cpus, totalmem, type } from "node:os";
import { COLUMNS } from "./rows";
import type { Bench, Suite } from "./suite";

const PREAMBLE = `# Performance

\`bun run bench\` measures paragang and its peers in one run, checks that they computed the same, and prints the ratios.
With \`--write\` it produces the sections of this page. Compare ratios, not figures: those move with the machine.
A ratio is paragang's figure over the peer's, except where it says "faster".
`;

function hardware(): string {
  const memory = Math.round(totalmem() / 2 ** 30);
  return `${cpus()[0]?.model.trim()}, ${availableParallelism()} cores, ${memory} GiB, ${type()}, Bun ${Bun.version}`;
}

const tableLine = (cells: readonly string[]) =>
  `| ${cells.map((cell) => cell.replace(/[|<]/g, "\\$&").replace(/\s+/g, " ")).join(" | ")} |`;

/** Without the padding that a formatter may have added. */
const cellsIn = (line: string) =>
  line
    .split(/(?<!\\)\|/)
    .slice(1, -1)
    .map((cell) => cell.trim());

/** A row is known by its measure and its peer. */
function keyOf(line: string): string {
  const [measure, , peer] = cellsIn(line);
  return `${measure}|${peer}`;
}

function sectionsOf(page: string): Map<string, string> {
  const found = page.matchAll(/<!-- suite (\S+) -->\n([\s\S]*?)<!-- end -->/g);
  return new Map([...found].map(([, name, body]) => [name!, body!]));
}

function rowsOf(section: string): string[] {
  const lines = section.split("\n");
  const header = lines.findIndex((line) => Bun.deepEquals(cellsIn(line), COLUMNS));
  return header < 0 ? [] : lines.slice(header + 2).filter((line) => line.startsWith("|"));
}

/** `page` with the section of the suite `name` rewritten. With `keepOthers`, rows that this run lacks stay. */
export function withSection(page: string, name: string, suite: Suite, bench: Bench, keepOthers: boolean): string {
  const sections = sectionsOf(page);
  const earlier = keepOthers ? rowsOf(sections.get(name) ?? "") : [];
  const rows = new Map([...earlier, ...bench.table.map(tableLine)].map((line) => [keyOf(line), line]));
  const paragraphs = [
    `## ${suite.title}`,
    suite.method.trim(),
    `Command: \`bun run bench ${name}\`. Hardware: ${hardware()}.`,
    [tableLine(COLUMNS), `|${"---|".repeat(COLUMNS.length)}`, ...rows.values()].join("\n"),
  ];
  if (bench.missing.size > 0) paragraphs.push(`Not installed for this run: ${[...bench.missing.keys()].join(", ")}.`);
  sections.set(name, `${paragraphs.join("\n\n")}\n`);
  // Messaging is what every other figure rests on, so it leads.
  const names = [...sections.keys()].sort((a, b) => +(b === "messaging") - +(a === "messaging") || a.localeCompare(b));
  return [PREAMBLE, ...names.map((key) => `<!-- suite ${key} -->\n${sections.get(key)}<!-- end -->\n`)].join("\n");
}
