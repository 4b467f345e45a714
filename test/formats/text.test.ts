import { describe, expect, spyOn, test } from "bun:test";
import { mkdirSync } from "node:fs";
import fc from "fast-check";
import { simulate } from "paragang/testing";
import { FileError, FormatError } from "../../src/formats/errors";
import { openText } from "../../src/formats/text/open-text";
import { dataPath, testWithData } from "../support/needs";
import { scratch } from "../support/scratch";
import { sized } from "../support/sizes";

async function linesOf(paths, locations, options = {}) {
  const parts = await simulate(async (gang) => [...(await openText(gang, paths, options)).lines()], { locations });
  return parts.flat();
}

const ENCODERS = {
  utf8: (text) => Buffer.from(text),
  bom: (text) => Buffer.from(`\ufeff${text}`),
  utf16le: (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  utf16be: (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
  gzip: (text) => Bun.gzipSync(Buffer.from(text)),
  gzipUtf16: (text) => Bun.gzipSync(Buffer.from(`\ufeff${text}`, "utf16le")),
};

function splitSequentially(text) {
  const lines = text.split(/\r\n|\r|\n/);
  return lines.at(-1) === "" ? lines.slice(0, -1) : lines;
}

describe("lines", () => {
  test("equal a sequential split in every encoding and on any location count", async () => {
    using folder = scratch();
    // U+0A0D and U+0D0A hold the bytes of line ends in UTF-16.
    const unit = fc.constantFrom("a", "é", "€", "😀", "\u0a0d", "\u0d0a", " ", "\n", "\r", "\r\n");
    const encoder = fc.constantFrom(...Object.values(ENCODERS));
    await fc.assert(
      fc.asyncProperty(
        fc.string({ unit, maxLength: 14 }),
        encoder,
        fc.integer({ min: 1, max: 8 }),
        async (text, encode, n) => {
          expect(await linesOf(folder.file("a.txt", encode(text)), n)).toEqual(splitSequentially(text));
        },
      ),
      { seed: 1, numRuns: sized(75, 150) },
    );
  });

  test("cross block borders, and may be longer than a block", async () => {
    using folder = scratch();
    const lines = Array.from({ length: 30_000 }, (_, index) => `é${index}`);
    lines[17_000] = "€".repeat(200_000);
    for (const end of ["\n", "\r\n", "\r"]) {
      for (const encode of [ENCODERS.utf8, ENCODERS.utf16be, ENCODERS.gzip]) {
        const read = await linesOf(folder.file("a.txt", encode(lines.join(end))), 3);
        expect(read.join("|") === lines.join("|")).toBe(true);
      }
    }
  });

  test("a CRLF that a block border splits is one line end", async () => {
    using folder = scratch();
    const long = "x".repeat(2 ** 18 - 1);
    expect(await linesOf(folder.file("a.txt", `${long}\r\nb\r\n`), 1)).toEqual([long, "b"]);
  });

  test("come from lists, folders and globs in order, without hidden files", async () => {
    using folder = scratch();
    const b = folder.file("b.txt", "3\n4");
    const a = folder.file("a.txt", "1\r2\r");
    folder.file("c.txt.gz", Buffer.concat([ENCODERS.gzip("5\n6"), ENCODERS.gzip("6\n7\n"), Buffer.alloc(9)]));
    folder.file("d.txt", "");
    folder.file(".hidden.txt", "no");
    mkdirSync(folder.file("inner.txt"));
    for (const n of [1, 2, 5]) {
      expect(await linesOf(folder.path, n)).toEqual(["1", "2", "3", "4", "5", "66", "7"]);
      expect(await linesOf(`${folder.path}/*.txt`, n)).toEqual(["1", "2", "3", "4"]);
      expect(await linesOf([b, Bun.pathToFileURL(a)], n)).toEqual(["3", "4", "1", "2"]);
    }
  });

  test("can start after a header that spans locations", async () => {
    using folder = scratch();
    for (const encode of Object.values(ENCODERS)) {
      const path = folder.file("a.txt", encode("long header\r\n\r\nmore of it\r\n1\r\n2"));
      const read = async (gang) => [...(await openText(gang, path)).afterLines(() => 3).lines()];
      expect((await simulate(read, { locations: 5 })).flat()).toEqual(["1", "2"]);
    }
  });

  test("know their number in the file", async () => {
    using folder = scratch();
    const text = Array.from({ length: 90_000 }, (_, index) => index + 1).join("\r\n");
    for (const encode of [ENCODERS.bom, ENCODERS.utf16le, ENCODERS.gzip]) {
      const path = folder.file("a.txt", encode(text));
      const check = async (gang) => {
        for (const block of (await openText(gang, path)).afterLines(() => 2).blocks()) {
          expect(block.lineAt(block.bytes.length - 1)).toBe(Number(block.lines().at(-1)));
        }
      };
      await simulate(check, { locations: 2 });
    }
  });

  testWithData("Moby Dick has its published line count", async () => {
    expect((await linesOf(dataPath("text/moby-dick-2701-0.txt"), 3)).length).toBe(22333);
  });
});

describe("encodings", () => {
  const filler = "plain\n".repeat(50);

  test("a file that is not UTF-8 is Windows-1252 throughout, with one warning", async () => {
    using folder = scratch();
    using warn = spyOn(console, "warn").mockImplementation(() => {});
    // The first line is valid UTF-8 by chance.
    const path = folder.file("a.txt", Buffer.from(`Spa\xdf\x93\n${filler}${"caf\xe9 \x80\n".repeat(15)}`, "latin1"));
    for (const n of [1, 2, 5]) {
      warn.mockClear();
      const lines = await linesOf(path, n);
      expect([lines[0], lines.at(-1)]).toEqual(["Spaß“", "café €"]);
      expect(warn).toHaveBeenCalledTimes(1);
    }
  });

  test("UTF-8 with a stray byte is refused with its offset, unless an option says otherwise", async () => {
    using folder = scratch();
    const path = folder.file("a.txt", Buffer.concat([Buffer.from(`é\n${filler}x`), Buffer.of(0xe9, 10)]));
    for (const n of [1, 2, 5]) {
      await expect(linesOf(path, n)).rejects.toThrow(/a\.txt:52: the byte at offset 304 /);
      await expect(linesOf(path, n, { encoding: "utf-8" })).rejects.toThrow(/a\.txt:52: the byte at offset 304 /);
      expect((await linesOf(path, n, { encoding: "latin1" })).at(-1)).toBe("xé");
    }
  });

  test("UTF-16 is found without a mark, and other encodings are taken by name", async () => {
    using folder = scratch();
    expect(await linesOf(folder.file("a", Buffer.from("ab\ncé\n", "utf16le")), 2)).toEqual(["ab", "cé"]);
    expect(await linesOf(folder.file("b", Buffer.from("ab\ncé\n", "utf16le").swap16()), 2)).toEqual(["ab", "cé"]);
    expect(await linesOf(folder.file("c", Buffer.of(0x82, 0xa0, 10)), 2, { encoding: "shift_jis" })).toEqual(["あ"]);
    await expect(linesOf(folder.file("c"), 1, { encoding: "klingon" })).rejects.toThrow(/encoding must be/);
  });

  test("half a surrogate pair is refused with its line", async () => {
    using folder = scratch();
    const path = folder.file("a.txt", ENCODERS.utf16le(`${filler}a\ud800\nb\n`));
    await expect(linesOf(path, 2)).rejects.toThrow(/a\.txt:51: .* not valid utf-16le/);
  });
});

describe("refusals", () => {
  test("every location can catch a missing file", async () => {
    const attempt = (gang) =>
      openText(gang, "/no/such/*.txt").catch((error) => error instanceof FileError && error.code);
    expect(await simulate(attempt, { locations: 3 })).toEqual(["ENOENT", "ENOENT", "ENOENT"]);
  });

  test("the line limit is exact, on any location count", async () => {
    using folder = scratch();
    for (const encode of [ENCODERS.utf8, ENCODERS.utf16le, ENCODERS.gzip]) {
      const path = folder.file("a.txt", encode(`a\r\nb\r\n${"x".repeat(100)}\r\nc`));
      for (const n of [1, 2, 8]) {
        expect((await linesOf(path, n, { maxLineBytes: 100 })).length).toBe(4);
        await expect(linesOf(path, n, { maxLineBytes: 99 })).rejects.toThrow(/a\.txt:3: .* maxLineBytes/);
        await expect(linesOf(path, n, { maxLineBytes: 5 })).rejects.toThrow(/a\.txt:3: .* maxLineBytes/);
      }
    }
  });

  test("an endless line is refused before it is unpacked in full", async () => {
    using folder = scratch();
    const member = Bun.gzipSync(Buffer.alloc(2 ** 22, "x"));
    const path = folder.file("a.gz", Buffer.concat(Array(2000).fill(member)));
    await expect(linesOf(path, 2)).rejects.toThrow(/a\.gz:1: the line is longer than 16 MB/);
  });

  test("damaged gzip and files that are not text are named as such", async () => {
    using folder = scratch();
    const packed = ENCODERS.gzip("some text\n".repeat(500));
    await expect(linesOf(folder.file("a.gz", packed.subarray(0, -5)), 2)).rejects.toThrow(/cut short/);
    await expect(linesOf(folder.file("a.xlsx", "PK\x03\x04...."), 2)).rejects.toThrow(/workbook/);
    await expect(linesOf(folder.file("a.bin", "\x01\0\0\0\x02\0\0\0"), 2)).rejects.toBeInstanceOf(FormatError);
    await expect(linesOf("/dev/null", 2)).rejects.toThrow(/it is a device/);
  });
});
