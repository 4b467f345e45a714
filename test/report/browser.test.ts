import { afterAll, expect } from "bun:test";
import { type Browser, chromium, type Page } from "playwright-core";
import { renderReport } from "../../src/report/page";
import { testNeeding } from "../support/needs";
import { scratch } from "../support/scratch";
import { traced } from "../trace/traced";
import { sampleTrace } from "./sample-trace";

const executablePath = ["chromium", "chromium-browser", "google-chrome"].map((name) => Bun.which(name)).find(Boolean);
const testInBrowser = testNeeding("Chromium", executablePath);

let browser: Browser | undefined;
// All tests use one page, as a new one starts several processes.
let page: Page | undefined;
afterAll(() => browser?.close());

/** `faults` gathers script errors, policy violations, dialogs, and requests for anything but the page. */
async function open(trace, { viewport = { width: 1084, height: 800 }, colorScheme = "light" } = {}) {
  using folder = scratch();
  browser ??= await chromium.launch({ executablePath });
  page ??= await browser.newPage({ offline: true });
  page.setDefaultTimeout(0);
  page.removeAllListeners();
  await page.setViewportSize(viewport);
  await page.emulateMedia({ colorScheme });
  const url = `file://${folder.file("run.html", renderReport(trace))}`;
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("dialog", (dialog) => faults.push("dialog") && dialog.dismiss());
  page.on("request", (request) => request.url() !== url && faults.push(request.url()));
  await page.goto(url);
  const box = await page.locator("canvas").boundingBox();
  /** Moves the mouse to a share of the time axis, `y` pixels down the canvas. */
  const point = (share, y) => page.mouse.move(box.x + 84 + share * (box.width - 84), box.y + y);
  return { page, faults, point, text: (selector) => page.locator(selector).textContent() };
}

/** The middle of the first location's second lane of spans. */
const STAGE_Y = 87;

testInBrowser("the timeline draws, zooms, pans and explains", async () => {
  const { page, faults, point, text } = await open(sampleTrace());
  const colourAt = (x) =>
    page.evaluate(
      ([x, y]) => [...document.querySelector("canvas").getContext("2d").getImageData(x, y, 1, 1).data].join(),
      [x, STAGE_Y - 5],
    );
  expect(await text("#range")).toBe("0 – 100 ms");
  expect([await colourAt(100), await colourAt(500)]).toEqual(["0,0,0,0", "146,184,236,255"]);

  await point(0.5, STAGE_Y);
  expect(await text("#tip")).toStartWith("sort\nstage, 80.0 ms from 10.0 ms");
  await page.click("#zoom-in");
  expect(await text("#range")).toBe("25.0 ms – 75.0 ms");
  expect(await colourAt(100)).toBe("146,184,236,255");

  await point(0.5, STAGE_Y);
  await page.mouse.down();
  await point(0.99, STAGE_Y);
  await page.mouse.up();
  expect(await text("#range")).toMatch(/µs – 50\.\d ms$/);

  await page.click("#zoom-reset");
  await point(0.5, STAGE_Y);
  await page.mouse.wheel(0, -400);
  await page.locator("#range", { hasText: /^37\.\d ms – 62\.\d ms$/ }).waitFor();
  await page.mouse.down({ clickCount: 2 });
  await page.mouse.up({ clickCount: 2 });
  expect(await text("#range")).toBe("6.0 ms – 94.0 ms");
  expect(faults).toEqual([]);
});

testInBrowser("the matrix and the stage table show the trace's figures", async () => {
  const { page } = await open(sampleTrace());
  const cellsOf = (id) =>
    page.$$eval(`${id} tbody tr`, (rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent)));
  expect(await cellsOf("#traffic")).toEqual([
    ["0", "", "1 KB", ""],
    ["1", "", "", "2 KB"],
    ["2", "3 KB", "", ""],
  ]);
  expect((await cellsOf("#stages"))[1]).toEqual([
    "sort",
    "stage",
    "1",
    "80 ms",
    "40 ms",
    "40 ms",
    "2.00 at 1",
    "1,500",
    "6 KB",
  ]);
});

testInBrowser("users' labels stay text", async () => {
  const label = `</script></title><img src=x onerror=alert(1)><!--"'&amp;`;
  const { page, faults, point, text } = await open(sampleTrace({ label }));
  await point(0.5, STAGE_Y);
  for (const selector of ["h1", "#imbalance", "#stages", "#tip"]) expect(await text(selector)).toContain(label);
  expect([await page.locator("img").count(), faults]).toEqual([0, []]);
});

testInBrowser("a real job that failed shows its error", async () => {
  const { faults, text } = await open((await traced(["throw"])).trace, { colorScheme: "dark" });
  expect(await text("#failure")).toBe("The job failed on location 1. RangeError: <b>too far</b>");
  expect(faults).toEqual([]);
});

testInBrowser("a thousand locations fit a narrow window", async () => {
  const { page, faults } = await open(sampleTrace({ locations: 1000 }), { viewport: { width: 420, height: 800 } });
  expect(await page.locator("#traffic tbody tr").count()).toBe(32);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(420);
  expect(faults).toEqual([]);
});
