// Compiled libraries, kept between runs. An entry is KEY.so with its digest in KEY.sum. Files get their names by
// renaming, so no reader sees half of one, on whichever host it runs.
import * as fs from "node:fs";
import { homedir, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { parseBytes } from "../../../actors/base/bytes";

const DEFAULT_SIZE = 64 * 2 ** 20;
/** How long to wait for another process that is building the same entry, before building it too. */
const PATIENCE_MS = 3000;
/** A draft that is this old was left by a process that died. */
const ABANDONED_MS = 600_000;

export const digestOf = (data: string | Uint8Array): string =>
  Bun.CryptoHasher.hash("sha256", data, "hex").slice(0, 40);

export function cacheFolder(): string {
  const { PARAGANG_CACHE, XDG_CACHE_HOME } = process.env;
  return resolve(PARAGANG_CACHE || join(XDG_CACHE_HOME || join(homedir(), ".cache"), "paragang", "kernels"));
}

export function cacheLimit(): number {
  const text = process.env["PARAGANG_CACHE_SIZE"];
  return text ? parseBytes("PARAGANG_CACHE_SIZE", /^\d+$/.test(text) ? Number(text) : text) : DEFAULT_SIZE;
}

/** Makes the folder if need be. Code is loaded from it, so it must be the user's, and closed to others' writes. */
export function isPrivateFolder(folder: string): boolean {
  try {
    fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    const { uid, mode } = fs.statSync(folder);
    return uid === process.getuid?.() && (mode & 0o022) === 0;
  } catch {
    return false;
  }
}

function isSound(entry: string): boolean {
  try {
    return fs.readFileSync(`${entry}.sum`, "utf8") === digestOf(fs.readFileSync(`${entry}.so`));
  } catch {
    return false;
  }
}

const ageOf = (path: string) => Date.now() - (fs.statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0);

/** Takes the lock, or waits until its holder is done or overdue. The lock only saves work: builds may overlap. */
function takeTurn(lock: string): void {
  try {
    fs.writeFileSync(lock, "", { flag: "wx" });
  } catch {
    const deadline = performance.now() + PATIENCE_MS;
    while (ageOf(lock) < PATIENCE_MS && performance.now() < deadline) Bun.sleepSync(2);
  }
}

/** Removes the entries that were used longest ago, until the rest fit in `limit` bytes. It touches no other files. */
function prune(folder: string, limit: number): void {
  const files = fs.readdirSync(folder).flatMap((name) => {
    const ours = /^[0-9a-f]{40}\.(so|lock|[\w-]+\.draft)$/.test(name);
    const stats = ours ? fs.statSync(join(folder, name), { throwIfNoEntry: false }) : undefined;
    return stats === undefined ? [] : [{ path: join(folder, name), size: stats.size, used: stats.mtimeMs }];
  });
  let total = 0;
  for (const { path, size, used } of files.sort((a, b) => b.used - a.used)) {
    total += size;
    if (path.endsWith(".so") ? total <= limit : Date.now() - used < ABANDONED_MS) continue;
    for (const file of [path, path.replace(/\.so$/, ".sum")]) fs.rmSync(file, { force: true });
  }
}

function store(entry: string, build: (output: string) => void): void {
  const draft = `${entry}.${crypto.randomUUID()}.draft`;
  try {
    fs.writeFileSync(draft, "");
    build(draft);
    const digest = digestOf(fs.readFileSync(draft));
    fs.renameSync(draft, `${entry}.so`);
    fs.writeFileSync(draft, digest);
    fs.renameSync(draft, `${entry}.sum`);
  } finally {
    fs.rmSync(draft, { force: true });
  }
}

function openInFolder<T>(
  folder: string,
  key: string,
  limit: number,
  build: (output: string) => void,
  open: (path: string) => T,
): T {
  const entry = join(folder, key);
  if (isSound(entry)) {
    // The time says when it was last used. A folder that has become read-only still serves.
    fs.utimes(`${entry}.so`, new Date(), new Date(), () => {});
    return open(`${entry}.so`);
  }
  takeTurn(`${entry}.lock`);
  try {
    if (!isSound(entry)) store(entry, build);
  } finally {
    fs.rmSync(`${entry}.lock`, { force: true });
  }
  const library = open(`${entry}.so`);
  prune(folder, limit);
  return library;
}

/** Opens the entry for `key`, built first if it is missing or damaged. If the cache is of no use, a temporary folder is. */
export function openCached<T>(
  key: string,
  limit: number,
  build: (output: string) => void,
  open: (path: string) => T,
): T {
  const folder = cacheFolder();
  try {
    if (isPrivateFolder(folder)) return openInFolder(folder, key, limit, build, open);
  } catch {
    // The folder may be full, read-only or mounted noexec, so try a temporary one. A compiler's error will be thrown
    // again there.
  }
  const temporary = fs.mkdtempSync(join(tmpdir(), "paragang-kernel-"));
  try {
    build(join(temporary, `${key}.so`));
    return open(join(temporary, `${key}.so`));
  } finally {
    fs.rmSync(temporary, { recursive: true, force: true });
  }
}
