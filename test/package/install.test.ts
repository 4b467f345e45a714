import { afterAll, expect } from "bun:test";
import { cpSync, readdirSync, rmSync } from "node:fs";
import { projectRoot, testNeeding } from "../support/needs";
import { runCommand } from "../support/processes";
import { scratch } from "../support/scratch";
import { isFullSize } from "../support/sizes";

const MINUTES = 60_000;

async function succeed(command, cwd) {
  const { code, stdout, stderr } = await runCommand(command, {
    cwd,
    env: { NODE_DISABLE_COMPILE_CACHE: "1" },
    timeout: 3 * MINUTES,
  });
  expect(code, `${command.join(" ")}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}

const project = scratch();
afterAll(() => project[Symbol.dispose]());

/**
 * Installs `source` in a project, and runs and type-checks a user's program there. The project is empty at first. Later
 * it keeps the dependencies that npm has unpacked, thousands of files, and nothing of paragang.
 */
async function useFrom(source, compilerOptions) {
  const app = project.path;
  for (const path of [
    "package-lock.json",
    "node_modules/.package-lock.json",
    "node_modules/.bin/paragang",
    "node_modules/paragang",
  ])
    rmSync(project.file(path), { recursive: true, force: true });
  project.file("package.json", '{ "type": "module" }');
  project.file(
    "tsconfig.json",
    JSON.stringify({ compilerOptions: { strict: true, noEmit: true, ...compilerOptions } }),
  );
  for (const name of ["user-program.ts", "user-job.ts"]) cpSync(`${import.meta.dir}/${name}`, `${app}/${name}`);
  await succeed(["npm", "install", "--prefer-offline", "--no-audit", "--no-fund", source], app);
  expect(readdirSync(`${app}/node_modules/paragang`)).not.toContain("test");
  const printed = await succeed([process.execPath, "node_modules/.bin/paragang", "run", "user-program.ts"], app);
  expect(printed).toBe("[69,2000,3,[0,1,2],true]\n[1,2]\n");
  await succeed([`${projectRoot}/node_modules/.bin/tsc`, "--singleThreaded"], app);
}

const testWithNpm = testNeeding("npm and git", Bun.which("npm") && Bun.which("git"));
const BUNDLER = { target: "ESNext", module: "Preserve", moduleResolution: "bundler", skipLibCheck: true };
/** The package is source, so a user's checks apply to it. */
const STRICTEST = {
  allowUnreachableCode: false,
  allowUnusedLabels: false,
  erasableSyntaxOnly: true,
  exactOptionalPropertyTypes: true,
  isolatedModules: true,
  noFallthroughCasesInSwitch: true,
  noImplicitOverride: true,
  noImplicitReturns: true,
  noPropertyAccessFromIndexSignature: true,
  noUncheckedIndexedAccess: true,
  noUncheckedSideEffectImports: true,
  noUnusedLocals: true,
  noUnusedParameters: true,
  verbatimModuleSyntax: true,
};

testWithNpm(
  "the packed tarball works in an empty project",
  async () => {
    using folder = scratch();
    await succeed(["npm", "pack", "--pack-destination", folder.path], projectRoot);
    await useFrom(folder.file(readdirSync(folder.path)[0]), { ...BUNDLER, ...STRICTEST, lib: ["ESNext"] });
  },
  5 * MINUTES,
);

if (isFullSize) {
  testWithNpm(
    "so does a git URL, with the browser's types loaded too",
    async () => {
      using folder = scratch();
      const repository = folder.file("repository");
      for (const part of ["package.json", "actors", "src"])
        cpSync(`${projectRoot}/${part}`, `${repository}/${part}`, { recursive: true });
      const git = ["git", "-c", "core.compression=0", "-c", "user.name=test", "-c", "user.email=test@example.invalid"];
      for (const step of [
        ["init", "-q"],
        ["add", "."],
        ["commit", "-qm", "Copy"],
      ])
        await succeed([...git, ...step], repository);
      await useFrom(`git+file://${repository}`, BUNDLER);
    },
    5 * MINUTES,
  );
}
