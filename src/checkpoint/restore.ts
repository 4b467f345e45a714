import { show } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import type { Gang } from "../../actors/gang/gang";
import { decodeStored } from "../../actors/store/decode";
import { StorageError } from "../../actors/store/errors";
import { together } from "../../actors/team/team";
import { type Manifest, readManifest } from "./files/manifest";
import { KIND_NAMES, saverOf } from "./savers/kinds";
import type { Restoring } from "./savers/saver";

type Functions = Restoring["functions"];

function checkManifest(folder: string, manifest: Manifest, version: number | string, functions: Functions): void {
  if (manifest.version !== version) {
    throw new StorageError(
      "version",
      `${folder} was saved by version ${show(manifest.version)} of the program, and this is version ${show(version)}; ` +
        "run that version, or name another folder to start afresh",
    );
  }
  for (const { kind } of manifest.parts) saverOf(kind);
  const paths = manifest.parts.map(({ path }) => path);
  const stray = Object.keys(functions).find((path) => !paths.includes(path));
  if (stray !== undefined) {
    throw new ArgumentError(`checkpoints.restore: functions names "${stray}", but the containers are ${show(paths)}`);
  }
}

/** Collective. The state in one checkpoint's folder. If it fails, nothing that it made is left. */
export async function restoreFrom(gang: Gang, folder: string, version: number | string, functions: Functions) {
  const { manifest, state } = await together(gang, "checkpoints.restore (the manifest)", async (team) => {
    const found = await team.decide(() => readManifest(folder));
    checkManifest(folder, found.manifest, version, functions);
    return found;
  });
  const containers: object[] = [];
  const from = { gang, folder, hasSameSize: manifest.locations === gang.size, containers, functions };
  try {
    for (const kind of KIND_NAMES) {
      for (const [index, part] of manifest.parts.entries()) {
        if (part.kind === kind) containers[index] = await saverOf(kind).restore(part, from);
      }
    }
    return await together(gang, "checkpoints.restore (the state)", () => decodeStored(state, (at) => containers[at]));
  } catch (error) {
    for (const container of containers) (container as Partial<Disposable> | undefined)?.[Symbol.dispose]?.();
    throw error;
  }
}
