import { ArgumentError } from "../../../actors/base/errors";
import type { Team } from "../../../actors/team/team";
import { FileError } from "../errors";
import { checkPaths, type FolderRule, type ListedFile, listFiles, type Path, type Paths } from "../list-files";
import { copyOfPipe, spreadCopy } from "./pipes";

/** Local. Has the team's next vote refuse paths that differ between locations, since rank 0's alone would count. */
export function claimPaths(team: Team, paths: Paths): string[] {
  const names = checkPaths(paths);
  const summary = names.length > 1 ? `${names[0]} and ${names.length - 1} more` : (names[0] ?? "none");
  team.alike(`${summary}\0${Bun.hash(names.join("\0"))}`, (...sides) => {
    const [ours, theirs] = sides.map(({ rank, claim }) => `rank ${rank} names ${claim.split("\0")[0]}`);
    return new ArgumentError(`every location must name the same files, which they share, but ${ours} and ${theirs}`);
  });
  return names;
}

/** Collective. The files that `paths` name, in the order given. Rank 0 alone lists them and runs `describe` on each. */
export async function shareFiles<File extends ListedFile>(
  team: Team,
  paths: Paths,
  describe: (file: ListedFile) => File,
  entriesOf?: FolderRule,
): Promise<File[]> {
  const names = claimPaths(team, paths);
  const list = Array.isArray(paths) ? paths : names;
  const files = await team.decide(() =>
    names.flatMap((name) => copyOfPipe(team.parent, name, list) ?? listFiles(name, entriesOf)).map(describe),
  );
  for (const [index, file] of files.entries()) if (file.copy !== undefined) files[index] = await spreadCopy(team, file);
  return files;
}

/** Collective. `shareFiles` for a format that lives in exactly one file. */
export async function shareFile<File extends ListedFile>(
  team: Team,
  path: Path,
  describe: (file: ListedFile) => File,
): Promise<File> {
  const files = await shareFiles(team, path, describe);
  if (files.length === 1) return files[0]!;
  throw new FileError("read", String(path), "EINVAL", `it names ${files.length} files, and one is needed`);
}
