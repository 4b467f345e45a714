// Writes a Kronecker graph for the peers: as text, each edge once, and in the GAP suite's binary form.
import { spmd } from "paragang";
import { Graph } from "paragang/graph";

const [scale, form, path] = process.argv.slice(2);

await spmd(
  async (gang) => {
    const graph = await Graph.kronecker(gang, Number(scale));
    const { sources, targets } = await graph.localEdges();
    const file = Bun.file(path).writer();
    if (form === "el") {
      for (let edge = 0, text = ""; edge < sources.length; edge++) {
        if (sources[edge] < targets[edge]) text += `${sources[edge]} ${targets[edge]}\n`;
        if (text.length < 65536 && edge + 1 < sources.length) continue;
        await file.write(text);
        text = "";
      }
    } else {
      // Directed or not, the edge count, the vertex count, and compressed rows.
      const offsets = new BigInt64Array(graph.vertexCount + 1);
      for (const [vertex, degree] of graph.localDegrees().entries())
        offsets[vertex + 1] = offsets[vertex] + BigInt(degree);
      const counts = BigInt64Array.of(BigInt(targets.length), BigInt(graph.vertexCount));
      for (const part of [Uint8Array.of(0), counts, offsets, new Int32Array(targets)]) await file.write(part);
    }
    await file.end();
  },
  { locations: 1 },
);
