// The release that later versions must stay compatible with, read from git.
import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { type Api, emit, publicApi, root } from "./declarations";

export const RELEASE = "4382a27";

/** False in a shallow clone, or in a copy without git. */
export const hasRelease =
  Bun.which("git") !== null && Bun.spawnSync(["git", "cat-file", "-e", `${RELEASE}^{commit}`], { cwd: root }).success;

/** Writes these paths of the release into `folder`. */
export function checkOut(folder: string, paths: string[]): void {
  mkdirSync(folder, { recursive: true });
  const archive = Bun.spawnSync(["git", "archive", RELEASE, ...paths], { cwd: root });
  const tar = Bun.spawnSync(["tar", "-x", "-C", folder], { stdin: archive.stdout });
  if (!archive.success || !tar.success) throw new Error(`Cannot read ${RELEASE}: ${archive.stderr}${tar.stderr}`);
}

/** Makes `folder` a user's project in which "paragang" is today's source. */
export function installToday(folder: string): void {
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(root, join(folder, "node_modules/paragang"));
  for (const name of [".bin", "bun-types", "effect", "fast-png"])
    symlinkSync(join(root, "node_modules", name), join(folder, "node_modules", name));
}

/** The release's declarations, written under `work`, which must see the package's dependencies. */
export function releasedApi(work: string): Api {
  const [source, folder] = [join(work, "source"), join(work, "released")];
  checkOut(source, ["package.json", "tsconfig.json", "actors", "src"]);
  emit(source, folder);
  return publicApi(source, folder);
}
