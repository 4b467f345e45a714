import { formatBytes } from "../../actors/base/bytes";
import type { TraceSummary } from "../../actors/trace/format";
import { counted, formatCount, formatShare, formatTime } from "./figures";
import { html, type Markup } from "./markup";
import { type Stage, sum } from "./stages";

const header = (titles: string[]) =>
  html`<thead><tr>${titles.map((title) => html`<th scope="col" class="${title === "Kind" && "kind"}">${title}</th>`)}</tr></thead>`;
const cells = (values: (string | number)[]) => values.map((value) => html`<td>${value}</td>`);
const bytesOrNothing = (bytes: number) => (bytes > 0 ? formatBytes(bytes) : "");

export function stageTable(stages: readonly Stage[]): Markup {
  if (stages.length === 0)
    return html`<p class="note">No spans were recorded. Mark your own with gang.span(name, fn).</p>`;
  const rows = stages.map(
    (stage) =>
      html`<tr><th scope="row">${stage.name}</th><td class="kind"><i class="${stage.category}"></i>${stage.category}</td>${cells(
        [
          formatCount(stage.count),
          formatTime(stage.time),
          formatTime(stage.mean),
          formatTime(stage.wait),
          stage.locations > 1 && stage.mean > 0
            ? `${(stage.most.compute / stage.mean).toFixed(2)} at ${stage.most.id}`
            : "",
          stage.items > 0 ? formatCount(stage.items) : "",
          bytesOrNothing(stage.bytes),
        ],
      )}</tr>`,
  );
  const titles = ["Name", "Kind", "Runs", "Longest total", "Mean compute", "Mean wait", "Most / mean", "Items", "Sent"];
  return html`<table id="stages">${header(titles)}<tbody>${rows}</tbody></table>`;
}

export function locationTable({ locations }: TraceSummary): Markup {
  const received = new Map<number, number>();
  for (const { to, bytes } of locations.flatMap(({ sent }) => sent)) received.set(to, (received.get(to) ?? 0) + bytes);
  const rows = locations.map(
    ({ id, host, finished, compute, wait, peakMemory, sent }) =>
      html`<tr><th scope="row">${id}${!finished && " (cut off)"}</th>${cells([
        host,
        formatTime(compute),
        formatTime(wait),
        formatShare(wait, compute + wait),
        bytesOrNothing(sum(sent, "bytes")),
        bytesOrNothing(received.get(id) ?? 0),
        bytesOrNothing(peakMemory),
      ])}</tr>`,
  );
  const titles = ["Location", "Host", "Compute", "Wait", "Waiting", "Sent", "Received", "Peak memory"];
  return html`<table id="locations">${header(titles)}<tbody>${rows}</tbody></table>`;
}

/** Past this many locations, neighbours share a row and a column. */
const MOST_ROWS = 32;
/** Past this many columns, a cell has room for its shade only. */
const MOST_LABELLED = 8;

export function trafficMatrix({ locations, locationCount }: TraceSummary): Markup {
  const perRow = Math.ceil(locationCount / MOST_ROWS) || 1;
  const size = Math.ceil(locationCount / perRow);
  const matrix = Array.from({ length: size }, () => Array.from({ length: size }, () => ({ bytes: 0, frames: 0 })));
  for (const { id, sent } of locations) {
    for (const { to, bytes, frames } of sent) {
      const cell = matrix[Math.floor(id / perRow)]![Math.floor(to / perRow)]!;
      cell.bytes += bytes;
      cell.frames += frames;
    }
  }
  const most = Math.max(1, ...matrix.flat().map(({ bytes }) => bytes));
  const label = (group: number) =>
    perRow === 1 ? `${group}` : `${group * perRow}–${Math.min(locationCount, (group + 1) * perRow) - 1}`;
  const rows = matrix.map((row, from) => {
    const shades = row.map(({ bytes, frames }, to) => {
      const title = `${label(from)} to ${label(to)}: ${formatBytes(bytes)} in ${counted(frames, "frame")}`;
      const shade = Math.ceil(5 * Math.sqrt(bytes / most));
      return html`<td class="shade${shade}" title="${title}">${size <= MOST_LABELLED && bytesOrNothing(bytes)}</td>`;
    });
    return html`<tr><th scope="row">${label(from)}</th>${shades}</tr>`;
  });
  const titles = ["from \\ to", ...matrix.map((_, to) => `${to * perRow}`)];
  return html`<table id="traffic" class="${size > MOST_LABELLED && "dense"}">${header(titles)}<tbody>${rows}</tbody></table>`;
}
