/** A run of 100 ms in which location `slow` spends 80 in the stage `label`, and the others 20 and then wait. */
export function sampleTrace({ label = "sort", locations = 3, slow = 1, slowTime = 80 } = {}) {
  const ids = Array.from({ length: locations }, (_, id) => id);
  const computeOf = (id) => (id === slow ? slowTime : 20);
  const total = (category, name, time, wait) => ({ category, name, count: 1, time, wait, bytes: 2048, items: 500 });
  return {
    traceEvents: ids.flatMap((pid) => [
      { ph: "X", name: "whole job", cat: "user", pid, tid: 1, ts: 0, dur: 100_000 },
      { ph: "X", name: label, cat: "stage", pid, tid: 1, ts: 10_000, dur: 80_000, args: { [label]: label } },
      { ph: "C", name: "compute", pid, tid: 0, ts: 0, args: { percent: 100 } },
      { ph: "C", name: "compute", pid, tid: 0, ts: 1000 * (10 + computeOf(pid)), args: { percent: 0 } },
    ]),
    otherData: {
      format: "paragang-trace",
      version: 1,
      program: label,
      started: "2030-01-02T03:04:05.000Z",
      duration: 100,
      locationCount: locations,
      locations: ids.map((id) => ({
        ...{ id, host: 0, start: 0, end: 100, finished: true, peakMemory: 2 ** 26, droppedSpans: 0, shortestKept: 0 },
        compute: 20 + computeOf(id),
        wait: 80 - computeOf(id),
        sent: [{ to: (id + 1) % locations, bytes: 1024 * (id + 1), frames: 2 }],
        totals: [total("user", "whole job", 100, 80 - computeOf(id)), total("stage", label, 80, 80 - computeOf(id))],
      })),
    },
  };
}
