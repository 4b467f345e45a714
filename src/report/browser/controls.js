const byId = (id) => document.getElementById(id);
const frame = byId("timeline");
const tip = byId("tip");
const timeline = new Timeline(frame, JSON.parse(byId("data").textContent));
const NARROWEST = 0.002;

/** Shows `length` of time from `from`, kept within the run. */
function show(from, length) {
  const kept = Math.min(timeline.duration, Math.max(NARROWEST, length));
  timeline.from = Math.max(0, Math.min(timeline.duration - kept, from));
  timeline.to = timeline.from + kept;
  byId("range").textContent = [timeline.from, timeline.to].map((time) => formatTime(time, kept / 100)).join(" – ");
  timeline.draw();
}

const shownLength = () => timeline.to - timeline.from;
const pan = (time) => show(timeline.from + time, shownLength());
const showAll = () => show(0, timeline.duration);

function zoom(factor, around = (timeline.from + timeline.to) / 2) {
  const scale = Math.max(factor, NARROWEST / shownLength());
  show(around - (around - timeline.from) * scale, shownLength() * scale);
}

function describe({ row, slice, compute, memory }) {
  if (compute !== undefined) {
    return `location ${row.location.id}\n${compute}% compute${memory ? `\n${(memory / 2 ** 20).toFixed(1)} MB resident` : ""}`;
  }
  if (slice === undefined) return "";
  const [start, duration, name, category, details] = slice;
  const lines = Object.entries(details ?? {}).map(([key, value]) =>
    key === "waitUs" ? `waiting: ${formatTime(value / 1000)}` : `${key}: ${value}`,
  );
  return [name, `${category}, ${formatTime(duration)} from ${formatTime(start)}`, ...lines].join("\n");
}

const { canvas } = timeline;
canvas.addEventListener("pointerdown", (event) => canvas.setPointerCapture(event.pointerId));
canvas.addEventListener("pointerleave", () => tip.toggleAttribute("hidden", true));
canvas.addEventListener("pointermove", (event) => {
  if (event.buttons === 1) {
    frame.scrollTop -= event.movementY;
    pan(timeline.timeAt(0) - timeline.timeAt(event.movementX));
  }
  tip.textContent = event.buttons === 0 ? describe(timeline.at(event.offsetX, event.offsetY)) : "";
  tip.hidden = tip.textContent === "";
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${Math.min(event.clientY + 14, innerHeight - tip.offsetHeight)}px`;
});
canvas.addEventListener("dblclick", (event) => {
  const { slice } = timeline.at(event.offsetX, event.offsetY);
  if (slice) show(slice[0] - 0.05 * slice[1], 1.1 * slice[1]);
});
canvas.addEventListener("wheel", (event) => {
  event.preventDefault();
  tip.hidden = true;
  if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) pan(timeline.timeAt(event.deltaX) - timeline.timeAt(0));
  else zoom(2 ** (event.deltaY / (event.deltaMode === 0 ? 200 : 6)), timeline.timeAt(event.offsetX));
});

const KEYS = {
  "+": () => zoom(0.5),
  "=": () => zoom(0.5),
  "-": () => zoom(2),
  0: showAll,
  ArrowLeft: () => pan(-shownLength() / 8),
  ArrowRight: () => pan(shownLength() / 8),
};
addEventListener("keydown", (event) => {
  if (!event.ctrlKey && !event.metaKey && !event.altKey) KEYS[event.key]?.();
});
byId("zoom-in").addEventListener("click", KEYS["+"]);
byId("zoom-out").addEventListener("click", KEYS["-"]);
byId("zoom-reset").addEventListener("click", showAll);
frame.addEventListener("scroll", () => timeline.draw());
addEventListener("resize", () => timeline.draw());
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => timeline.draw());
showAll();
