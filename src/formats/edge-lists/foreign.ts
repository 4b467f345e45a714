import { FormatError } from "../errors";
import { unpackedName } from "../sources/packing";
import type { TextFile } from "../text/text-file";
import type { Head } from "./head";

/** Graph formats whose words would pass for names in an edge list. `start` is tried on the first two lines, joined. */
const FOREIGN: readonly { kind: string; start?: RegExp; name?: RegExp }[] = [
  { kind: "XML, such as GraphML or GEXF", start: /^<(?:\?xml|graphml|gexf)\b/ },
  { kind: "JSON", start: /^(?:\[\s*)?\{\s*"[^"]*"\s*:|^\[\s*\[/ },
  { kind: "GML", start: /^graph\s*\[/, name: /\.gml$/i },
  { kind: "Graphviz DOT", start: /^(?:strict\s+)?(?:di)?graph(?:\s+(?:"[^"]*"|\w+))?\s*\{/, name: /\.(?:dot|gv)$/i },
  { kind: "a list with arrows between the ids", start: /^\S+\s+(?:--?>|<->|--|=>|\u2192)\s+\S/ },
  { kind: "Pajek", start: /^\*(?:vertices|network)\s/i },
  { kind: "METIS", name: /\.(?:metis|graph)$/i },
  { kind: "SIF", name: /\.sif$/i },
];

/** Local. */
export function refuseForeignFormat({ path }: TextFile, { lines, linesBefore }: Head): void {
  const text = lines.slice(0, 2).join(" ");
  const found = FOREIGN.find(({ start, name }) => start?.test(text) || name?.test(unpackedName(path)));
  if (found === undefined) return;
  const ways = 'save it as lines of "source target", or if it is that, give format: "edge-list"';
  throw new FormatError(path, linesBefore + 1, `this looks like ${found.kind}, which is not read; ${ways}`);
}
