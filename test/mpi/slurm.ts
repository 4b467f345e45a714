import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { projectRoot, testNeeding } from "../support/needs";
import { MPI_LAUNCHERS, quickMpi, runCommand } from "../support/processes";

const SCRIPT = join(projectRoot, "../shared/one-node-slurm.sh");
const TOOLS = ["slurmctld", "slurmd", "srun", "munged", ...Object.values(MPI_LAUNCHERS)];

export const hasSlurm =
  existsSync(SCRIPT) && TOOLS.every((tool) => Bun.which(tool)) && Bun.spawnSync(["unshare", "-n", "true"]).success;

export const testWithSlurm = testNeeding("Slurm, both MPIs, root and ../shared/one-node-slurm.sh", hasSlurm);

/** A cluster of one node with 4 CPUs, in a network namespace of its own. Commands run in its folder. */
export async function startSlurm() {
  const folder = mkdtempSync(join(tmpdir(), "paragang-slurm-"));
  const env = { SLURM_DIR: folder, PATH: `${dirname(process.execPath)}:${process.env.PATH}` };
  const control = (...args: string[]) =>
    runCommand([...quickMpi(), "bash", SCRIPT, ...args], { env, cwd: folder, timeout: 200_000 });
  const slurm = {
    folder,
    run: (...command: string[]) => control("run", ...command),
    write: (name: string, text: string) => writeFileSync(join(folder, name), text),
    read: (name: string) => readFileSync(join(folder, name), "utf8"),
    /** Submits a batch script and waits for its end. */
    async batch(script: string, ...flags: string[]) {
      const name = crypto.randomUUID();
      slurm.write(`${name}.sh`, script);
      const id = (
        await slurm.run("sbatch", "--parsable", `--output=${name}.out`, ...flags, `${name}.sh`)
      ).stdout.trim();
      await slurm.waitFor(`--jobs=${Number.parseInt(id, 10)}`);
      const code = /ExitCode=(\d+:\d+)/.exec((await slurm.run("scontrol", "show", "job", id)).stdout)?.[1];
      return { code, output: slurm.read(`${name}.out`) };
    },
    /** Waits until no job is queued, or none of those that the flags of `squeue` name. `sbatch --wait` looks seldom. */
    async waitFor(...flags: string[]) {
      while ((await slurm.run("squeue", "--noheader", ...flags)).stdout !== "") await Bun.sleep(250);
    },
    async [Symbol.asyncDispose]() {
      await slurm.run("scancel", "--partition=main");
      await slurm.waitFor();
      await control("stop");
      rmSync(folder, { recursive: true, force: true });
    },
  };
  const started = await control("start");
  if (started.code === 0) return slurm;
  await slurm[Symbol.asyncDispose]();
  throw new Error(`Slurm did not start: ${started.stderr}`);
}

/** The batch script on a page of the manual. */
export function batchScriptIn(page: string): string {
  return /^#!\/bin\/bash\n[\s\S]*?(?=^```)/m.exec(readFileSync(join(projectRoot, "docs", page), "utf8"))[0];
}

export const REPORTER = join(import.meta.dir, "programs/reporter.ts");
