import { expect } from "bun:test";
import { readdirSync, readFileSync } from "node:fs";
import { decode, encode } from "fast-png";
import { listDevices } from "paragang/device";
import { TSC } from "../../scripts/api/declarations";
import { hasRelease } from "../../scripts/api/release";
import { testNeeding } from "../support/needs";
import { runCommand } from "../support/processes";
import { releasedProject, testWithRelease } from "./project";

const rows = Array.from({ length: 100 }, (_, i) => [i % 10, Math.floor(i / 10)]);
const INPUTS = {
  "text.txt": "To be, or not to be\nthat is to ask\n",
  "points.csv": "kind,x,y\na,0,0\na,2,0\nb,100,10\nb,102,10\n",
  "ring.txt": "1 2\n2 3\n3 1\n",
  "links.csv": "from,to\na,b\nc,b\nb,a\n",
  "matrix.csv": "1,-9\n2,3\n",
  "plane.csv": `x,y,z\n${rows.map(([x, y]) => `${x},${y},${x + y}\n`).join("")}`,
  "a.mtx": "%%MatrixMarket matrix array real general\n2 2\n4\n1\n1\n3\n",
};

/** Each example's arguments, and what it must print. */
const RUNS = {
  cannon: ["--size 24", "the largest error is 0."],
  "csv-group-by": ["points.csv --by kind --mean x", /a\W+2\W+1\b[\s\S]*b\W+2\W+101\b/],
  "edit-distance": ["--tile 2 kitten sitting", /^3\n$/],
  graph: ["triangles ring.txt --undirected", /\b1 triangle/],
  heat: ["--size 32 --steps 5", /Total heat (\S+) before and \1 after 5 steps/],
  influence: ["links.csv", /Along 3 links between 3 names:\n {2}b /],
  "k-means": ["points.csv x y --clusters 1", "4\t51.000\t5.000"],
  life: ["--size 8 --steps 3 --pattern ###", "3 cells are alive after 3 generations."],
  "max-rectangle": ["--file matrix.csv", /\b5\b/],
  "nas-ft": ["--class S", ", verified ("],
  nas: ["is --class S --no-baseline", "verified"],
  "pagerank-join": ["ring.txt --top 1", " 0.33333333"],
  // A fifth of the held-out rows lie one step outside the range of the others, so the error is the root of 1/5.
  regress: ["plane.csv --folds 2", /100 rows, 2 inputs[\s\S]*RMSE 0\.447/],
  solve: ["a.mtx --cholesky", "Solved 2 equations on 2 locations"],
  terasort: ["in.bin out.bin --generate 500", "Sorted 500 records"],
  "unbalanced-farm": ["--queens 8", "92 solutions for 8 queens"],
  wordcount: ["text.txt --top 2", "10 words, 7 distinct\nto 3\nbe 2\n"],
};
const SERVICES = ["service", "service-effect"];

for (const [name, [args, printed]] of Object.entries(RUNS)) {
  testWithRelease(`the release's ${name} runs`, async () => {
    using project = releasedProject();
    for (const [file, content] of Object.entries(INPUTS)) project.file(file, content);
    expect(await project.run(`examples/${name}.ts ${args}`)).toMatch(printed);
  });
}

for (const name of SERVICES) {
  testWithRelease(`the release's ${name} answers a request`, async () => {
    using project = releasedProject();
    await using server = Bun.spawn([process.execPath, `examples/${name}.ts`, "--port", "0"], {
      cwd: project.path,
      env: { ...process.env, PARAGANG_LOCATIONS: "2" },
    });
    const [url] = /http:\S+/.exec(Buffer.from((await server.stdout.getReader().read()).value).toString());
    expect(await (await fetch(`${url}primes?below=100`)).json()).toBe(25);
    server.kill("SIGINT");
    expect(await server.exited).toBe(0);
  });
}

testNeeding("the release, and OpenCL", hasRelease && listDevices().length > 0)("the release's blur runs", async () => {
  using project = releasedProject();
  const grey = new Uint8Array(16 * 16).fill(100);
  project.file("grey.png", encode({ width: 16, height: 16, channels: 1, data: grey }));
  await project.run("examples/blur.ts grey.png blurred.png");
  const { data, channels } = decode(readFileSync(project.file("blurred.png")));
  expect(data.filter((_, i) => i % channels === 0)).toEqual(grey);
});

testWithRelease("no example of the release is left out", () => {
  using project = releasedProject();
  const names = readdirSync(project.file("examples")).filter((name) => name.endsWith(".ts"));
  expect(names.sort()).toEqual([...Object.keys(RUNS), ...SERVICES, "blur"].map((name) => `${name}.ts`).sort());
});

testWithRelease("the release's programs compile, and its misuses still do not", async () => {
  using project = releasedProject();
  const config = { extends: "./tsconfig.json", include: ["examples", "test"] };
  const { stdout, code } = await runCommand([TSC, "-p", project.file("all.json", JSON.stringify(config))]);
  expect([stdout, code]).toEqual(["", 0]);
});

testWithRelease("the snippets of the release's manual compile", async () => {
  using project = releasedProject(["."]);
  expect(await project.run("scripts/check-docs.ts")).toMatch(/^\d\d+ snippets .* are sound/);
});
