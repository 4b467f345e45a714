import { expect, spyOn, test } from "bun:test";
import { mkdirSync, readdirSync, readFileSync, statSync } from "node:fs";
import { basename } from "node:path";
import fc from "fast-check";
import { Dataset } from "paragang/dataflow";
import { simulate } from "paragang/testing";
import { dataPath, testWithData } from "../support/needs";
import { scratch } from "../support/scratch";
import { sized } from "../support/sizes";
import { sweep } from "../support/sweep";
import { agrees, failure, listOf } from "./oracle";

const counts = sized([1, 2, 3], [1, 2, 5]);

test("readLines takes folders, globs, lists and gzip, and text as people save it", async () => {
  using folder = scratch();
  folder.file("a.txt", "\ufeffone\r\n\r\ntwo");
  folder.file("b.txt", Buffer.from("\ufeffthré\re\r", "utf16le"));
  folder.file("c.txt", "");
  const packed = folder.file("d.txt.gz", Bun.gzipSync("four\n"));
  const lines = ["one", "", "two", "thré", "e", "four"];
  for (const paths of [folder.path, folder.file("*"), [folder.file("*.txt"), packed]]) {
    await sweep((gang) => Dataset.readLines(gang, paths).allGather(), lines);
  }
});

test("in a word count, names of Object's members are ordinary words", async () => {
  using folder = scratch();
  folder.file("book.txt", "__proto__ constructor\nconstructor a\n");
  const count = (gang) =>
    Dataset.readLines(gang, folder.file("*.txt"))
      .flatMap((line) => line.split(" "))
      .map((word) => [word, 1])
      .reducePair((a, b) => a + b)
      .sort()
      .allGather();
  await sweep(count, [
    ["__proto__", 1],
    ["a", 1],
    ["constructor", 2],
  ]);
});

testWithData("readCsv passes csv-spectrum, and counts the penguins", async () => {
  const folder = dataPath("csv/csv-spectrum");
  const names = readdirSync(`${folder}/csvs`).map((name) => basename(name, ".csv"));
  expect(names).toHaveLength(11);
  const expected = names.map((name) => JSON.parse(readFileSync(`${folder}/json/${name}.json`, "utf8")));
  await sweep(
    (gang) => Promise.all(names.map((name) => Dataset.readCsv(gang, `${folder}/csvs/${name}.csv`).allGather())),
    expected,
  );
  const species = (gang) =>
    Dataset.readCsv(gang, dataPath("csv/penguins_raw.csv")).map((row) => row.Species.split(" ")[0]);
  await sweep(
    (gang) => species(gang).countByValue().sort().allGather(),
    [
      ["Adelie", 152],
      ["Chinstrap", 68],
      ["Gentoo", 124],
    ],
  );
});

test("readCsv takes a title, semicolons, decimal commas, and quoted line ends wherever a border falls", async () => {
  using folder = scratch();
  const file = folder.file("t.csv", 'name;mass\r\n"é\r\n""x"";\n";1,5\r\n\r\n"\n\n";2,25');
  const rows = [
    { name: 'é\r\n"x";\n', mass: 1.5 },
    { name: "\n\n", mass: 2.25 },
  ];
  const everyByte = statSync(file).size;
  await sweep((gang) => Dataset.readCsv(gang, file, { numeric: ["mass"] }).allGather(), rows, {
    counts: [1, 3, everyByte],
  });
  const titled = folder.file("titled.csv", "Report\na,b\n1,2\n");
  await sweep((gang) => Dataset.readCsv(gang, titled, { skipLines: 1 }).allGather(), [{ a: "1", b: "2" }]);
});

test("a fault in a file names it and its line, on every location", async () => {
  using folder = scratch();
  const csv = folder.file("short.csv", `a,b\n${"1,2\n".repeat(50)}3\n${"1,2\n".repeat(50)}4\n`);
  const json = folder.file("bad.jsonl", "1\n\n{\n");
  const long = folder.file("long.txt", `a\n${"x".repeat(500)}\n`);
  for (const [body, message] of [
    [
      (gang) =>
        Dataset.readCsv(gang, csv)
          .sortBy((row) => row.a)
          .size(),
      "short.csv:52:",
    ],
    [(gang) => Dataset.readJsonLines(gang, json).size(), "bad.jsonl:3:"],
    [(gang) => Dataset.readLines(gang, long, { maxLineBytes: 100 }).size(), "long.txt:2:"],
    [(gang) => Dataset.readLines(gang, folder.file("none*")).size(), "no file matches"],
    [(gang) => Dataset.readCsv(gang, csv, { seperator: ";" }), 'unknown option "seperator"'],
    [(gang) => Dataset.readBinary(gang, csv).size(), "not made by writeBinary"],
    [(gang) => Dataset.readBinary(gang, folder.file("empty", "")).size(), "not made by writeBinary"],
    [(gang) => Dataset.readRecords(gang, long, 100).size(), "its 503 bytes are not whole records of 100"],
  ]) {
    expect(await failure(body)).toContain(message);
  }
});

const text = fc.string({ unit: fc.constantFrom("a", " ", "é", "\u{1f600}", '"', ",") });
for (const [format, item, readOptions] of [
  ["Lines", text],
  [
    "Csv",
    fc.record({ name: text.map((name) => `<${name}\n>`), n: fc.integer() }, { noNullPrototype: true }),
    { numeric: ["n"] },
  ],
  ["JsonLines", fc.tuple(text, fc.integer(), fc.boolean())],
  ["Binary", fc.oneof(fc.double(), text, fc.bigInt(), fc.tuple(fc.date(), fc.uint8Array()))],
  ["Records", fc.uint8Array({ minLength: 7, maxLength: 7 }), 7],
]) {
  test(`write${format} reads back from one file or many, packed or not`, async () => {
    for (const name of ["out", "out.gz", "sub/part-*", "part-*.gz"]) {
      using folder = scratch();
      const path = folder.file(name);
      const roundTrip = async (gang, of, items) => {
        const files = await of(items)[`write${format}`](path, name.includes("*") ? { targetSize: 1000 } : {});
        expect(files.length).toBeGreaterThan(0);
        return Dataset[`read${format}`](gang, path, readOptions).allGather();
      };
      const lists = listOf(item, 150).filter((items) => items.length > 0 || format !== "Csv");
      await agrees(lists, roundTrip, (items) => items, { runs: 4 });
    }
  });
}

test("numbered files keep to their target size, and replace a longer output", async () => {
  using folder = scratch();
  const write = (length) => (gang) =>
    Dataset.generate(gang, length, (i) => String(i).padStart(9)).writeLines(folder.file("p*.txt"), {
      targetSize: "1KB",
    });
  folder.file("plan.txt", "not a part");
  const [files] = await simulate(write(1000), { locations: 2 });
  expect(files.slice(0, 2)).toEqual([folder.file("p00000.txt"), folder.file("p00001.txt")]);
  expect(files.length).toBeLessThanOrEqual(12);
  for (const file of files) expect(statSync(file).size).toBeLessThanOrEqual(1024);
  await simulate(write(0), { locations: 2 });
  expect(readdirSync(folder.path).sort()).toEqual(["p00000.txt", "plan.txt"]);
});

test("writeCsv guards formulas but not numbers, unless told not to", async () => {
  using folder = scratch();
  const rows = [{ "=name": "=1+1", n: "-5" }, { "=name": "@SUM(A1)", n: -5 }, { n: "-x" }];
  const written = (items, options) => async (gang) => {
    const [path] = await Dataset.fromLocal(gang, gang.rank === gang.size - 1 ? items : []).writeCsv(
      folder.file("o.csv"),
      options,
    );
    return readFileSync(path, "utf8");
  };
  await sweep(written(rows), "'=name,n\n'=1+1,-5\n'@SUM(A1),-5\n,'-x\n", { counts });
  await sweep(written(rows, { guardFormulas: false, delimiter: ";", header: false }), "=1+1;-5\n@SUM(A1);-5\n;-x\n", {
    counts,
  });
  await sweep(written(rows, { columns: ["n"] }), "n\n-5\n-5\n'-x\n", { counts });
  await sweep(written([[1, "a"]], { columns: ["x", "y"] }), "x,y\n1,a\n", { counts });
  await sweep(written([], { columns: ["x"] }), "x\n", { counts });
  expect(await failure(written([{ a: 1 }, { a: 1, b: 2 }]))).toContain('the first row has no field "b"');
  expect(await failure(written([[1], [1, 2]]))).toContain("every row must have 1 fields");
  expect(await failure(written(["text"]))).toContain("a record or an array");
});

test("a binary file reads on any location count, and any damage to it is found", async () => {
  using folder = scratch();
  const path = folder.file("data.bin");
  const items = Array.from({ length: 200 }, (_, i) => ({ i, name: `n${i}` }));
  await simulate((gang) => Dataset.from(gang, items).writeBinary(path), { locations: 3, memory: "640KB" });
  await sweep((gang) => Dataset.readBinary(gang, path).allGather(), items);
  const shares = await simulate(async (gang) => (await Dataset.readBinary(gang, path).toLocal()).length, {
    locations: 2,
  });
  expect(Math.min(...shares)).toBeGreaterThan(50);

  const good = readFileSync(path);
  const damage = (bytes) => failure((gang) => Dataset.readBinary(gang, folder.file("bad.bin", bytes)).size());
  const flipped = (at) => good.map((byte, i) => (i === at ? byte ^ 1 : byte));
  expect(await damage(flipped(8))).toContain("its format version is 3.1, and this paragang reads 2.1");
  for (const at of [16, 21, 25, 33, 50, good.length >> 1, good.length - 1]) {
    expect(await damage(flipped(at))).toContain("a checksum does not match");
  }
  const firstFrameEnd = 36 + good.readUInt32LE(16);
  for (const length of [17, firstFrameEnd, good.length - 20, good.length - 1]) {
    expect(await damage(good.subarray(0, length))).toContain("it ends too early");
  }
  expect(await damage(Buffer.concat([good.subarray(0, 16), good.subarray(firstFrameEnd)]))).toContain(
    "should hold 200 items",
  );
  expect(await damage(Buffer.concat([good, good]))).toContain("other data follows");
});

test("a job that fails leaves no output, and the earlier file as it was", async () => {
  using folder = scratch();
  const earlier = folder.file("out.txt", "earlier\n");
  const lines = (gang) => Dataset.generate(gang, 3000, (i) => (i === 2500 ? i : "line"));
  expect(await failure((gang) => lines(gang).writeLines(earlier))).toContain(
    "must be a string of whole characters; got 2500",
  );
  expect(await failure((gang) => lines(gang).writeLines(folder.file("p*"), { targetSize: 99 }))).toContain("got 2500");
  expect(await failure((gang) => lines(gang).writeLines(earlier, { targetSize: 99 }))).toContain(
    "put one * in the name",
  );
  expect(await failure((gang) => lines(gang).writeRecords(earlier))).toContain("must be a Uint8Array");
  expect([readdirSync(folder.path), readFileSync(earlier, "utf8")]).toEqual([["out.txt"], "earlier\n"]);
  mkdirSync(folder.file("taken"));
  expect(await failure((gang) => lines(gang).writeBinary(folder.file("taken")))).toContain("it is a folder");
});

test("a file can be sorted onto itself", async () => {
  using folder = scratch();
  const path = folder.file("list.txt", "c\na\nb");
  await simulate((gang) => Dataset.readLines(gang, path).sort().writeLines(path), { locations: 2 });
  expect(readFileSync(path, "utf8")).toBe("a\nb\nc\n");
});

test("readCsv does not drop a first row of data for want of the header option", async () => {
  using folder = scratch();
  const path = folder.file("bare.csv", "ann,2\nbob,4\n");
  const names = (options) => (gang) =>
    Dataset.readCsv(gang, path, { columns: ["name", "n"], ...options })
      .map((row) => row.name)
      .allGather()
      .catch((error) => error.message);
  await sweep(names({}), expect.stringContaining("bare.csv:1: the first row holds numbers"), { counts });
  await sweep(names({ header: false }), ["ann", "bob"], { counts });
  await sweep(names({ header: true }), ["bob"], { counts });
});

test("writeCsv puts tabs in a .tsv file, and warns of a column that no record has", async () => {
  using folder = scratch();
  using warn = spyOn(console, "warn").mockImplementation(() => {});
  const path = folder.file("out.tsv");
  const columns = ["a", "rare", "typo"];
  await simulate((gang) => Dataset.from(gang, [{ a: 1 }, { a: 2, rare: 3 }]).writeCsv(path, { columns }), {
    locations: 3,
  });
  expect(readFileSync(path, "utf8")).toBe("a\trare\ttypo\n1\t\t\n2\t3\t\n");
  expect(warn.mock.calls).toEqual([[expect.stringContaining('no record has a field "typo"')]]);
});
