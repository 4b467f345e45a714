import { expect, test } from "bun:test";
import { inflateSync } from "node:zlib";
import { runProgram } from "../support/processes";
import { scratch } from "../support/scratch";
import { count, table } from "./distributions";

async function outputOf(example: string, locations: number, ...args) {
  const { stdout, stderr, code } = await runProgram(`examples/${example}.ts`, { locations, args: args.map(String) });
  expect({ stderr, code }).toEqual({ stderr: "", code: 0 });
  return stdout;
}

test("heat is conserved, and drawn as a PNG", async () => {
  using folder = scratch();
  const path = folder.file("plate.png");
  expect(await outputOf("heat", 2, "--size", 40, "--steps", 30, "--out", path)).toMatch(
    /Total heat (\d+\.0) before and \1 after/,
  );
  const png = Buffer.from(await Bun.file(path).bytes());
  expect([png.toString("latin1", 1, 4), png.readUInt32BE(16), png.readUInt32BE(20)]).toEqual(["PNG", 40, 40]);
  const data = png.indexOf("IDAT") + 4;
  const lines = inflateSync(png.subarray(data, data + png.readUInt32BE(data - 8)));
  expect([lines.length, lines[1], Math.max(...lines)]).toEqual([40 * 41, 0, 255]);
});

test("the wave's slice is the same on one location and on three, and its field is written", async () => {
  using folder = scratch();
  const run = (locations: number) =>
    outputOf(
      "wave",
      locations,
      "--size",
      20,
      "--steps",
      12,
      "--out",
      folder.file(`${locations}.png`),
      "--field",
      folder.file("u.vti"),
    );
  const peaks = [await run(1), await run(3)].map((text) => Number(/slice is (\S+)\. /.exec(text)[1]));
  expect(peaks[0]).toBeWithin(0.001, 1);
  expect(peaks[1]).toBe(peaks[0]);
  expect(await Bun.file(folder.file("3.png")).bytes()).toEqual(await Bun.file(folder.file("1.png")).bytes());
  expect(await Bun.file(folder.file("u.vti")).text()).toContain('WholeExtent="0 19 0 19 0 19"');
});

test("a glider crosses the torus", async () => {
  const board = await outputOf("life", 2, "--size", 6, "--steps", 8, "--pattern", ".#./..#/###");
  expect(board).toBe("......\n......\n......\n....#.\n.....#\n...###\n5 cells are alive after 8 generations.\n");
});

test("Cannon's product is exact when the grid does not divide the size", async () => {
  expect(await outputOf("cannon", 4, "--size", 31)).toContain("2 x 2 grid; the largest error is 0.");
});

test("the maximum rectangle sum equals a brute-force search", async () => {
  const cells = table(9, 7, (i, j) => ((i * i * 13 + j * 29 + i * j * 5) % 23) - 12);
  const spans = (n) => count(n).flatMap((a) => count(n - a).map((length) => [a, a + length + 1]));
  const sums = spans(9).flatMap((rows) =>
    spans(7).map((cols) =>
      cells
        .slice(...rows)
        .flatMap((row) => row.slice(...cols))
        .reduce((a, b) => a + b),
    ),
  );
  using folder = scratch();
  const path = folder.file("cells.csv", cells.join("\n"));
  expect(await outputOf("max-rectangle", 4, "--file", path)).toContain(`9 x 7 matrix is ${Math.max(...sums)}.`);
});

test("a bad argument gets the usage", async () => {
  const { stderr, code } = await runProgram("examples/cannon.ts", { args: ["--size", "big"] });
  expect(code).toBe(2);
  expect(stderr).toContain('--size must be a whole number of at least 1; got "big"');
});
