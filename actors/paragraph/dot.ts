import type { TaskId } from "./ids";
import type { TaskPlan } from "./task";

/** What a drawing needs to know of a task. */
export interface TaskSketch {
  readonly id: TaskId | undefined;
  readonly rank: number;
  readonly result: boolean;
  readonly edges: readonly (readonly [producer: TaskId, kind: keyof typeof EDGE_STYLES])[];
}

const EDGE_STYLES = { whole: "", filtered: ' [label="filtered"]', signal: " [style=dashed]" };

export function sketchTask({ id, inputs, after, result }: TaskPlan, rank: number): TaskSketch {
  const edges: TaskSketch["edges"][number][] = [];
  for (const input of inputs) {
    if (typeof input !== "object") edges.push([input, "whole"]);
    else if (input.kind === "filtered") edges.push([input.id, "filtered"]);
  }
  for (const producer of after) edges.push([producer, "signal"]);
  return { id, rank, result, edges };
}

/** A DOT string that shows `text` as it is. Graphviz would expand backslash sequences and character entities. */
function quote(text: string): string {
  const escaped = text.toWellFormed().replace(/[\\"]/g, "\\$&").replaceAll("&", "&amp;");
  return `"${escaped.replace(/\r\n?|\n/g, "\\n").replace(/\p{Cc}/gu, " ")}"`;
}

/** One cluster for each rank. Results have a double border, and producers that nobody added are red. */
export function toDot(tasks: readonly TaskSketch[], label: (id: TaskId) => string): string {
  const lines = ["digraph paragraph {", "  node [shape=box];"];
  const nodes = new Map<TaskId, string>();
  const clusters = Map.groupBy(tasks.entries(), ([, task]) => task.rank);
  for (const [rank, members] of [...clusters].sort(([a], [b]) => a - b)) {
    lines.push(`  subgraph cluster_${rank} {`, `    label="rank ${rank}";`);
    for (const [index, { id, result }] of members) {
      if (id !== undefined) nodes.set(id, `t${index}`);
      lines.push(
        `    t${index} [label=${quote(id === undefined ? "" : label(id))}${result ? ", peripheries=2" : ""}];`,
      );
    }
    lines.push("  }");
  }
  for (const [index, { edges }] of tasks.entries()) {
    for (const [producer, kind] of edges) {
      if (!nodes.has(producer)) {
        nodes.set(producer, `missing${nodes.size}`);
        lines.push(`  ${nodes.get(producer)} [label=${quote(label(producer))}, color=red];`);
      }
      lines.push(`  ${nodes.get(producer)} -> t${index}${EDGE_STYLES[kind]};`);
    }
  }
  return `${lines.join("\n")}\n}\n`;
}
