// The page's script is this file followed by controls.js. Lengths are CSS pixels, and times milliseconds.
const GUTTER = 84;
const AXIS = 22;
const CHART = 24;
const WAITS = 7;
const LANE = 17;
const GAP = 9;

function formatTime(time, step = time / 100) {
  const [scale, unit] = time >= 1000 ? [1e-3, "s"] : time >= 1 ? [1, "ms"] : [1e3, "µs"];
  const digits = Math.min(9, Math.max(0, Math.ceil(-Math.log10(step * scale) - 1e-9)));
  return time === 0 ? "0" : `${(time * scale).toFixed(digits)} ${unit}`;
}

/** The last entry that starts at or before `time`, or -1. */
function lastStartedBy(entries, time) {
  let [low, high] = [-1, entries.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (entries[middle][0] <= time) low = middle;
    else high = middle - 1;
  }
  return low;
}

export class Timeline {
  constructor(frame, { duration, locations }) {
    this.frame = frame;
    this.canvas = frame.firstElementChild;
    this.context = this.canvas.getContext("2d");
    this.duration = duration || 1;
    this.from = 0;
    this.to = this.duration;
    this.mostMemory = locations.flatMap(({ memory }) => memory).reduce((most, [, bytes]) => Math.max(most, bytes), 1);
    this.rows = [];
    this.height = AXIS + GAP;
    for (const location of locations) {
      for (const slices of [undefined, ...location.lanes]) {
        const height = slices === undefined ? CHART : slices === location.lanes[0] ? WAITS : LANE;
        this.rows.push({ location, slices, top: this.height, height });
        this.height += height;
      }
      this.height += GAP;
    }
  }

  xOf(time) {
    const x = GUTTER + ((time - this.from) / (this.to - this.from)) * (this.width - GUTTER);
    return Math.max(GUTTER, Math.min(this.width, x));
  }

  timeAt(x) {
    return this.from + ((x - GUTTER) / (this.width - GUTTER)) * (this.to - this.from);
  }

  /** What lies under a point of the canvas: a row, and in a lane the slice within two pixels. */
  at(x, y) {
    const scrolled = y + this.frame.scrollTop;
    const row = this.rows.find(({ top, height }) => scrolled >= top && scrolled < top + height);
    if (row === undefined || x < GUTTER || y < AXIS) return {};
    if (row.slices === undefined) {
      const stepAt = (steps) => steps[lastStartedBy(steps, this.timeAt(x))]?.[1];
      return { row, compute: stepAt(row.location.compute), memory: stepAt(row.location.memory) };
    }
    const near = [0, 2].map((reach) => row.slices[lastStartedBy(row.slices, this.timeAt(x + reach))]);
    return { row, slice: near.find((slice) => slice && slice[0] + slice[1] >= this.timeAt(x - 2)) };
  }

  draw() {
    const { canvas, context, frame } = this;
    const height = Math.min(this.height, Number.parseInt(getComputedStyle(frame).maxHeight, 10));
    canvas.style.height = `${height}px`;
    frame.lastElementChild.style.height = `${this.height - height}px`;
    this.width = frame.clientWidth;
    canvas.width = this.width * devicePixelRatio;
    canvas.height = height * devicePixelRatio;
    context.scale(devicePixelRatio, devicePixelRatio);
    context.font = "11.5px system-ui, sans-serif";
    context.textBaseline = "middle";
    const styles = getComputedStyle(frame);
    const colours = new Map();
    this.colour = (name) =>
      colours.get(name) ?? colours.set(name, styles.getPropertyValue(`--${name}`) || "gray").get(name);

    for (const row of this.rows) {
      const top = row.top - frame.scrollTop;
      if (top + row.height < 0 || top > height) continue;
      if (row.slices === undefined) this.drawChart(row.location, top);
      else this.drawLane(row, top);
    }
    this.drawAxis(height);
  }

  fill(colour, x, y, width, height) {
    this.context.fillStyle = this.colour(colour);
    this.context.fillRect(x, y, width, height);
  }

  drawAxis(height) {
    const least = ((this.to - this.from) * 110) / Math.max(110, this.width - GUTTER);
    const power = 10 ** Math.floor(Math.log10(least));
    const step = [1, 2, 5, 10].map((factor) => factor * power).find((size) => size >= least);
    this.fill("panel", 0, 0, this.width, AXIS);
    for (let tick = Math.ceil(this.from / step); tick * step < this.to; tick++) {
      const x = Math.round(this.xOf(tick * step));
      this.context.globalAlpha = 0.2;
      this.fill("faint", x, 0, 1, height);
      this.context.globalAlpha = 1;
      this.context.fillText(formatTime(tick * step, step), x + 4, AXIS / 2 + 1);
    }
  }

  drawChart({ id, start, end, compute, memory }, top) {
    const { context } = this;
    this.fill("panel", this.xOf(start), top, this.xOf(end) - this.xOf(start), CHART);
    const trace = (steps, most) => {
      context.beginPath();
      for (const [i, [time, value]] of steps.entries()) {
        const y = top + CHART * (1 - value / most);
        context.lineTo(this.xOf(time), y);
        context.lineTo(this.xOf(steps[i + 1]?.[0] ?? end), y);
      }
    };
    trace([[start, 0], ...compute], 100);
    context.fillStyle = this.colour("compute");
    context.fill();
    trace(memory, 1.1 * this.mostMemory);
    context.strokeStyle = this.colour("memory");
    context.stroke();
    context.fillStyle = this.colour("ink");
    context.fillText(`location ${id}`, 8, top + CHART / 2);
  }

  drawLane({ slices, height }, top) {
    const { context } = this;
    let drawnTo = 0;
    for (let i = Math.max(0, lastStartedBy(slices, this.from)); i < slices.length && slices[i][0] <= this.to; i++) {
      const [start, duration, name, category] = slices[i];
      const [left, right] = [this.xOf(start), this.xOf(start + duration)];
      if (start + duration < this.from || right < drawnTo) continue;
      const width = Math.max(1, right - left - 0.5);
      drawnTo = left + width;
      this.fill(category, left, top + 1, width, height - 1);
      if (height < LANE || width < 24) continue;
      context.save();
      context.beginPath();
      context.rect(left, top, width - 3, height);
      context.clip();
      context.fillStyle = "#1c2430";
      context.fillText(name, left + 4, top + height / 2 + 1);
      context.restore();
    }
  }
}
