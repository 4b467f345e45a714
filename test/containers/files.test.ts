import { describe, expect, test } from "bun:test";
import { readdirSync, readFileSync, truncateSync } from "node:fs";
import { FormatError } from "paragang";
import { DArray, DMatrix } from "paragang/containers";
import { blockCyclic2d } from "paragang/partition";
import { simulate } from "paragang/testing";
import { dataPath, testNeeding, testWithData } from "../support/needs";
import { scratch } from "../support/scratch";
import { sweep } from "../support/sweep";

const plain = (rows) => rows.map((row) => [...row]);
const matrixOf = (rows, cols, f) =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: cols }, (_, j) => f(i, j)));
const distributionsOf = (gang, rows, cols) => [
  "row",
  "column",
  "replicated",
  blockCyclic2d(rows, cols, { grid: gang.size >= 4 ? [2, 2] : [1, gang.size], block: [2, 3] }),
];

async function read(path, options = {}, locations = 3) {
  const program = async (gang) => plain(await (await DMatrix.read(gang, path, options)).allGather());
  return (await simulate(program, { locations }))[0];
}

async function readText(text, ...rest) {
  using folder = scratch();
  return await read(folder.file("a.mtx", text), ...rest);
}

describe("round trips", () => {
  const value = (i, j) => ((i + j) % 3 === 0 ? 0 : (i - j * 7) / 3);

  for (const name of ["a.npy", "a.npy.gz", "a.mtx.gz", "a.csv", "a.tsv"]) {
    test(`what 3 locations wrote to ${name}, 5 read, in any distribution`, async () => {
      using folder = scratch();
      for (const [rows, cols] of [
        [7, 5],
        [1, 4],
        [2, 1],
      ]) {
        const write = async (gang) => {
          for (const [k, distribution] of distributionsOf(gang, rows, cols).entries()) {
            await DMatrix.generate(gang, rows, cols, value, { distribution }).write(folder.file(`${k}${name}`));
          }
        };
        await simulate(write, { locations: 3 });
        const readAll = async (gang) => {
          for (const [k, distribution] of distributionsOf(gang, rows, cols).entries()) {
            const matrix = await DMatrix.read(gang, folder.file(`${(k + 1) % 4}${name}`), { distribution });
            const same = DMatrix.generate(gang, rows, cols, value, { distribution });
            expect([matrix.rows, matrix.cols, matrix.local]).toEqual([rows, cols, same.local]);
          }
        };
        await simulate(readAll, { locations: 5 });
      }
    });
  }

  test("arrays and views, with empty ones and odd values", async () => {
    using folder = scratch();
    for (const values of [[], [4], [-0, NaN, -Infinity, 5e-324, 0.1, 1e300, 2 ** 53]]) {
      const writeAndRead = async (gang) => {
        for (const name of ["a.npy", "a.mtx", "a.csv"]) {
          for (const distribution of ["balanced", "cyclic", "replicated"]) {
            await DArray.from(gang, values, { distribution }).reverse().write(folder.file(name));
            const back = await DArray.read(gang, folder.file(name), { distribution });
            expect([...(await back.allGather())]).toEqual(values.toReversed());
          }
        }
      };
      await sweep(writeAndRead, undefined, { counts: [1, 3] });
    }
  });

  test("a failed write keeps the old file, and fails on every location", async () => {
    using folder = scratch();
    const path = folder.file("a.npy", "old");
    const attempt = (gang) =>
      DArray.from(gang, [1, 2, "x"])
        .write(path)
        .catch((error) => error.message);
    await sweep(attempt, 'write: a .npy file holds numbers, but an element is "x"', { counts: [1, 3] });
    expect([readdirSync(folder.path), readFileSync(path, "utf8")]).toEqual([["a.npy"], "old"]);
  });

  test("CSV takes a header and guards text; unknown formats and options are refused", async () => {
    using folder = scratch();
    const write = (name, options) =>
      simulate(
        (gang) =>
          DMatrix.from(gang, [
            ["=1", -5],
            ["a,b", 2],
          ]).write(folder.file(name), options),
        { locations: 2 },
      );
    await write("a.txt", { format: "csv", columns: ["x", "y"] });
    expect(readFileSync(folder.file("a.txt"), "utf8")).toBe(`x,y\n'=1,-5\n"a,b",2\n`);
    await expect(write("a.txt")).rejects.toThrow(/extension of .*a\.txt, must be one of/);
    await expect(write("a.csv", { symmetry: "symmetric" })).rejects.toThrow(/unknown option "symmetry"/);
  });
});

describe("Matrix Market", () => {
  const banner = (kind) => `%%MatrixMarket matrix ${kind}\n`;
  const kinds = [
    [
      "coordinate real general\n% note\n\n2 3 4\n1 1 1.5D+01\n%more\n2 3 -.5\n\n1 1 1.0-001\n\t2  1 3.",
      [
        [15.1, 0, 0],
        [3, 0, -0.5],
      ],
    ],
    [
      "Coordinate Integer Symmetric\r\n2 2 2\r\n1 1 4\r\n2 1 -1\r\n",
      [
        [4, -1],
        [-1, 0],
      ],
    ],
    [
      "coordinate real symmetric\n2 2 1\n1 2 7",
      [
        [0, 7],
        [7, 0],
      ],
    ],
    [
      "coordinate real skew-symmetric\n2 2 1\n2 1 7",
      [
        [0, -7],
        [7, 0],
      ],
    ],
    [
      "coordinate pattern symmetric\n2 2 3\n2 1\n1 2\n2 2",
      [
        [0, 1],
        [1, 1],
      ],
    ],
    [
      "array real general\n2 3\n1\n2\n3\n%x\n4\n5\n6",
      [
        [1, 3, 5],
        [2, 4, 6],
      ],
    ],
    [
      "array real symmetric\n3 3\n1\n2\n3\n4\n5\n6",
      [
        [1, 2, 3],
        [2, 4, 5],
        [3, 5, 6],
      ],
    ],
    [
      "array real skew-symmetric\n3 3\n1\n2\n3",
      [
        [0, -1, -2],
        [1, 0, -3],
        [2, 3, 0],
      ],
    ],
  ];
  for (const [text, expected] of kinds) {
    test(text.split(/\r?\n/, 2).join(" "), async () => {
      // Blank lines at the end move the borders between locations into the entries.
      for (const [n, padding] of [
        [1, 0],
        [5, 0],
        [2, 46],
        [2, 44],
        [8, 9],
      ]) {
        expect(await readText(banner(text) + "\n".repeat(padding), {}, n)).toEqual(expected);
      }
    });
  }

  const faults = [
    ["coordinate real general\n2 2 2\n1 1 1", /:2: the sizes call for 2 entries, but the file has 1; is it cut short/],
    ["array real general\n1 1\n1\n2", /:2: the sizes call for 1 entries, but the file has 2/],
    ["coordinate real general\n2 2 2\n0 1 1\n3 1 1", /:3: entry \(0, 1\) lies outside the 2 x 2 matrix/],
    ["coordinate real general\n2 2 1\n1 1 1,5", /:3: expected a value, found "1,5"/],
    ["coordinate real general\n2 2 1\n1 1", /:3: expected a value, found the end of the line/],
    ["coordinate real general\n2 2 1\n1 1 1 2", /:3: "2" follows a whole real entry/],
    ["coordinate integer general\n2 2 1\n1 1 1.5", /:3: the banner says integer/],
    ["coordinate real symmetric\n2 2 2\n2 1 1\n1 2 1", /:4: this entry lies above the diagonal and others below/],
    ["coordinate real skew-symmetric\n2 2 1\n1 1 1", /:3: .* diagonal, which is zero/],
    ["coordinate real symmetric\n2 3 0", /:2: a symmetric matrix must be square/],
    ["coordinate complex general\n1 1 0", /:1: complex matrices are not supported/],
    ["array real general\n2 2 4", /:2: expected the numbers of rows, columns/],
    ["coordinate real general\n3000000 3000000 1\n1 1 1", /:2: a dense 3000000 x 3000000 matrix takes .* TB on one/],
  ];
  test("faults name their line, on any location count", async () => {
    for (const [text, message] of faults) {
      for (const n of [1, 4]) await expect(readText(banner(text), {}, n)).rejects.toThrow(message);
    }
    await expect(readText("1 1 1\n1 1 1")).rejects.toThrow(/:1: expected a banner/);
  });

  test("every location catches the first fault of a long file", async () => {
    using folder = scratch();
    const lines = Array(200_000).fill("1 1 1");
    lines[90_000] = "1 x 1";
    lines[100_500] = "1 y 1";
    const path = folder.file("a.mtx", banner(`coordinate real general\n1 1 200000\n${lines.join("\n")}`));
    const attempt = (gang) => DMatrix.read(gang, path).catch((error) => error instanceof FormatError && error.line);
    await sweep(attempt, 90_003, { counts: [2] });
  });

  test("every kind is written and read back", async () => {
    using folder = scratch();
    const path = folder.file("a.mtx");
    const write = (rows, options, type) =>
      simulate((gang) => DMatrix.from(gang, rows, { type }).write(path, options), { locations: 3 });
    const forms = {
      symmetric: (i, j) => (i * j) % 3,
      "skew-symmetric": (i, j) => i - j,
      general: (i, j) => (i + 2 * j) % 3,
    };
    for (const [symmetry, f] of Object.entries(forms)) {
      for (const layout of ["array", "coordinate"]) {
        await write(matrixOf(4, 4, f), { layout, symmetry }, Int32Array);
        expect(readFileSync(path, "utf8")).toStartWith(banner(`${layout} integer ${symmetry}`));
        expect(await read(path)).toEqual(matrixOf(4, 4, f));
      }
    }
    await write(
      [
        [0, 2.5],
        [3, 0],
      ],
      { pattern: true },
    );
    expect(readFileSync(path, "utf8")).toBe(banner("coordinate pattern general\n2 2 2\n2 1\n1 2"));
    const lopsided = write(
      [
        [0, 2.5],
        [3, 0],
      ],
      { symmetry: "symmetric" },
    );
    await expect(lopsided).rejects.toThrow("not symmetric: (1, 0) is 3 and (0, 1) is 2.5");
  });

  testWithData("1138_bus has its published norm", async () => {
    const norm = async (gang) => {
      const matrix = await DMatrix.read(gang, dataPath("matrices/1138_bus.mtx"), { distribution: "rectangle" });
      return Math.sqrt(await matrix.map((x) => x * x).fold((a, b) => a + b));
    };
    expect((await simulate(norm, { locations: 4 }))[3]).toBeCloseTo(1.259461593719e5, 5);
  });
});

const PYTHON = "/usr/bin/python3";
const hasNumpy = Bun.which(PYTHON) && Bun.spawnSync([PYTHON, "-c", "import numpy"]).success;
const testWithNumpy = testNeeding("NumPy (python3-numpy)", hasNumpy);

function numpy(cwd, code) {
  expect(Bun.spawnSync([PYTHON, "-c", `import numpy as np\n${code}`], { cwd }).stderr.toString()).toBe("");
}

describe(".npy", () => {
  const TYPES = {
    f8: Float64Array,
    f4: Float32Array,
    f2: Float16Array,
    i8: BigInt64Array,
    i4: Int32Array,
    i2: Int16Array,
    i1: Int8Array,
    u8: BigUint64Array,
    u4: Uint32Array,
    u2: Uint16Array,
    u1: Uint8Array,
  };

  testWithNumpy("reads NumPy's files in both orders, both byte orders and all versions", async () => {
    using folder = scratch();
    numpy(
      folder.path,
      `a = np.arange(35).reshape(5, 7)
for k, dtype in enumerate(${JSON.stringify(Object.keys(TYPES))}):
  for end in "<>":
    for order in "CF":
      with open(f"{dtype}{ord(end)}{order}.npy", "wb") as f:
        np.lib.format.write_array(f, np.array(a, dtype=end + dtype, order=order), version=(1 + k % 3, 0))`,
    );
    const names = readdirSync(folder.path).sort();
    expect(names.length).toBe(44);
    const readAll = async (gang) => {
      for (const [k, name] of names.entries()) {
        const distribution = distributionsOf(gang, 5, 7)[(k + (k >> 2)) % 4];
        const matrix = await DMatrix.read(gang, folder.file(name), { distribution });
        expect(plain(await matrix.allGather()), name).toEqual(matrixOf(5, 7, (i, j) => 7 * i + j));
      }
    };
    await sweep(readAll, undefined, { counts: [1, 5] });
  });

  testWithNumpy("writes the very bytes that NumPy writes", async () => {
    using folder = scratch();
    const write = async (gang) => {
      for (const [dtype, type] of Object.entries(TYPES)) {
        const cast = type.name.startsWith("Big") ? BigInt : Number;
        const matrix = DMatrix.generate(gang, 5, 7, (i, j) => cast(7 * i + j), { type, distribution: "column" });
        await matrix.write(folder.file(`${dtype}.npy`));
      }
      await DArray.generate(gang, 4, (i) => i / 2).write(folder.file("array.npy"));
    };
    await simulate(write, { locations: 3 });
    const saves = Object.keys(TYPES).map(
      (dtype) => `np.save("np-${dtype}", np.arange(35, dtype="${dtype}").reshape(5, 7))`,
    );
    numpy(folder.path, `${saves.join("\n")}\nnp.save("np-array", np.arange(4) / 2)`);
    for (const name of [...Object.keys(TYPES), "array"]) {
      expect(readFileSync(folder.file(`${name}.npy`))).toEqual(readFileSync(folder.file(`np-${name}.npy`)));
    }
  });

  testWithNumpy("converts without loss, and refuses what it cannot hold", async () => {
    using folder = scratch();
    const files = {
      big: "np.array([2**53 + 1])",
      half: "np.array([0.1, 300])",
      flags: "np.array([True, False])",
      cube: "np.zeros((2, 2, 2))",
      complex: "np.zeros(2, complex)",
      record: "np.zeros(2, [('a', 'f8')])",
      square: "np.eye(2)",
    };
    numpy(
      folder.path,
      Object.entries(files)
        .map(([name, value]) => `np.save("${name}", ${value})`)
        .join("\n"),
    );
    const load = (name, type?) => read(folder.file(`${name}.npy`), { type });
    expect(await load("big", BigInt64Array)).toEqual([[2n ** 53n + 1n]]);
    expect(await load("half", Float32Array)).toEqual([[Math.fround(0.1)], [300]]);
    expect(await load("flags")).toEqual([[1], [0]]);
    await expect(load("big")).rejects.toThrow(/holds 9007199254740993, which a Float64Array cannot; .* BigInt64Array/);
    await expect(load("half", Int32Array)).rejects.toThrow(/holds 0.1/);
    await expect(load("cube")).rejects.toThrow(/\(2, 2, 2\) has more than two dimensions/);
    await expect(load("complex")).rejects.toThrow(/the dtype "<c16"/);
    await expect(load("record")).rejects.toThrow(/a structured dtype/);
    const asArray = simulate((gang) => DArray.read(gang, folder.file("square.npy")), { locations: 2 });
    await expect(asArray).rejects.toThrow(/2 x 2 matrix; read it with DMatrix.read/);
    truncateSync(folder.file("square.npy"), 150);
    await expect(load("square")).rejects.toThrow(/takes 32 bytes, but the file holds 22/);
  });
});
