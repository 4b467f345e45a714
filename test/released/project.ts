import { expect } from "bun:test";
import { checkOut, hasRelease, installToday, RELEASE } from "../../scripts/api/release";
import { testNeeding } from "../support/needs";
import { runCommand } from "../support/processes";
import { scratch } from "../support/scratch";

export const testWithRelease = testNeeding(`release ${RELEASE} in the git history`, hasRelease);

const PROGRAMS = ["examples", "tsconfig.json", "test/package/user-program.ts", "test/package/user-job.ts"];

/** A user's project that holds the release's programs, and has today's paragang installed. */
export function releasedProject(paths = PROGRAMS) {
  const folder = scratch();
  checkOut(folder.path, paths);
  folder.file("package.json", '{ "type": "module" }');
  installToday(folder.path);
  return {
    ...folder,
    /** Runs a line such as "examples/life.ts --size 8", and gives what it printed. */
    async run(line: string, locations = 2) {
      const command = [process.execPath, "--no-install", ...line.split(" ")];
      const env = { PARAGANG_LOCATIONS: String(locations) };
      const { code, stdout, stderr } = await runCommand(command, { cwd: folder.path, env, timeout: 180_000 });
      expect(code, stdout + stderr).toBe(0);
      return stdout;
    },
  };
}
