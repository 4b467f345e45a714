import { expect, test } from "bun:test";
import { runProgram } from "../support/processes";
import { scratch } from "../support/scratch";

const COMMAND_LINES = {
  blur: (bad, out) => [bad, out],
  "csv-group-by": (bad) => [bad, "--by", "a", "--mean", "b"],
  graph: (bad) => ["bfs", bad],
  influence: (bad) => [bad],
  "k-means": (bad) => [bad, "a", "b"],
  "max-rectangle": (bad) => ["--file", bad],
  "pagerank-join": (bad) => [bad],
  regress: (bad) => [bad],
  solve: (bad) => [bad],
  terasort: (bad, out) => [bad, out],
  wordcount: (bad) => [bad],
};

async function expectOneLine(example, args, path) {
  const { code, stdout, stderr } = await runProgram(`examples/${example}.ts`, { args });
  expect({ code, stdout, lines: stderr.trimEnd().split("\n") }).toEqual({
    code: 1,
    stdout: "",
    lines: [expect.stringContaining(path)],
  });
}

test.each(Object.keys(COMMAND_LINES))(
  "%s gives one line for a missing file, and for one of another kind",
  async (example) => {
    using folder = scratch();
    for (const path of [folder.file("absent"), folder.file("book.xlsx", "PK\x03\x04\0\0\0")]) {
      await expectOneLine(example, COMMAND_LINES[example](path, folder.file("out.png")), path);
    }
  },
);

test("edit-distance gives one line for a missing file", async () => {
  using folder = scratch();
  await expectOneLine(
    "edit-distance",
    ["--files", folder.file("a", "x"), folder.file("absent")],
    folder.file("absent"),
  );
});

test("regress matches a test file's columns by name", async () => {
  using folder = scratch();
  const points = Array.from({ length: 100 }, (_, i) => [i % 10, Math.floor(i / 10)]);
  const train = folder.file("train.csv", `x,y,z\n${points.map(([x, y]) => [x, y, 3 * x - y]).join("\n")}`);
  const other = folder.file("test.csv", `z,note,y,x\n${points.map(([x, y]) => [3 * x - y, "a", y, x]).join("\n")}`);
  const { stdout } = await runProgram("examples/regress.ts", { args: [train, "--test", other] });
  expect(Number(/test RMSE (.*)/.exec(stdout)[1])).toBeLessThan(0.1);
  const lacking = folder.file("lacking.csv", "x,w,z\n1,2,3\n");
  await expectOneLine("regress", [train, "--test", lacking], `${lacking}: the select option names "y"`);
});
