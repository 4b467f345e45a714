import { readFileSync } from "node:fs";
import { formatBytes } from "../../actors/base/bytes";
import type { TraceFile, TraceSummary } from "../../actors/trace/format";
import { CATEGORIES } from "../../actors/trace/part";
import { counted, formatShare, formatTime } from "./figures";
import { describeImbalance } from "./imbalance";
import { embeddedJson, html, type Markup, trusted } from "./markup";
import { stagesOf, sum } from "./stages";
import { locationTable, stageTable, trafficMatrix } from "./tables";
import { timelineData } from "./timeline-data";

const asset = (name: string) => readFileSync(new URL(`./browser/${name}`, import.meta.url), "utf8");
const hashOf = (text: string) => `'sha256-${Bun.CryptoHasher.hash("sha256", text, "base64")}'`;

/** One page that loads nothing else, and whose policy lets no script run but its own. */
export function renderReport(trace: TraceFile): string {
  const summary = trace.otherData;
  const stages = stagesOf(summary.locations);
  const [styles, script] = [asset("report.css"), asset("draw.js") + asset("controls.js")];
  const policy = `default-src 'none'; style-src ${hashOf(styles)}; script-src ${hashOf(script)}`;
  const categories = CATEGORIES.filter(
    (category) => category === "wait" || stages.some((stage) => stage.category === category),
  );
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${summary.program} · paragang report</title>
<style>${trusted(styles)}</style>
</head>
<body>
<h1>${summary.program}</h1>
<p class="note">${overview(summary)}</p>
${failureNotice(summary)}
<p id="imbalance">${describeImbalance(summary, stages)}</p>
<section>
<header>
<h2>Timeline</h2>
<span class="legend">${["compute", "memory", ...categories].map((name) => html`<span><i class="${name}"></i>${name}</span>`)}</span>
<output id="range"></output>
<button id="zoom-in" type="button">Zoom in</button>
<button id="zoom-out" type="button">Zoom out</button>
<button id="zoom-reset" type="button">Show all</button>
</header>
<div id="timeline" tabindex="0" role="img" aria-label="What each location did over time"><canvas></canvas><div></div></div>
<p class="note">Scroll or press + and − to zoom. Drag or use the arrow keys to pan. Double-click a span to fit it. ${omissions(summary)}</p>
</section>
<div class="pair">
<section><h2>Who sends to whom</h2><div class="scroll">${trafficMatrix(summary)}</div></section>
<section><h2>Locations</h2><div class="scroll">${locationTable(summary)}</div></section>
</div>
<section><h2>Stages</h2><div class="scroll">${stageTable(stages)}</div></section>
<div id="tip" hidden></div>
<script id="data" type="application/json">${embeddedJson(timelineData(trace))}</script>
<script type="module">${trusted(script)}</script>
</body>
</html>
`.text;
}

function overview({ locations, locationCount, duration, started }: TraceSummary): string {
  const wait = sum(locations, "wait");
  const bytes = sum(
    locations.flatMap(({ sent }) => sent),
    "bytes",
  );
  return [
    `${counted(locationCount, "location")} on ${counted(new Set(locations.map(({ host }) => host)).size, "host")}`,
    formatTime(duration),
    `${formatShare(wait, wait + sum(locations, "compute"))} waiting`,
    `${formatBytes(bytes)} sent`,
    `started ${started.slice(0, 19).replace("T", " ")} UTC`,
  ].join(" · ");
}

function failureNotice({ failure }: TraceSummary): Markup | undefined {
  const where = failure?.location === undefined ? "" : ` on location ${failure.location}`;
  return failure && html`<p id="failure"><b>The job failed${where}.</b> ${failure.message}</p>`;
}

function omissions({ locations, locationCount }: TraceSummary): string {
  const dropped = sum(locations, "droppedSpans");
  const missing = locationCount - locations.length;
  return [
    dropped > 0 ? `To bound the trace, ${counted(dropped, "short span")} count in the tables only.` : "",
    missing > 0 ? `No record was found for ${counted(missing, "location")}.` : "",
  ].join(" ");
}
