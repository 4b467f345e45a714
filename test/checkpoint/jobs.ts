import { join } from "node:path";
import { runProgram } from "../support/processes";

export const STEPS = join(import.meta.dir, "programs/steps.ts");

export const resultIn = (output: string) => /^result (\w+)/m.exec(output)?.[1];

export async function unbrokenResult(folder: string, steps: number) {
  const { stdout, stderr } = await runProgram(STEPS, { locations: 1, args: [folder, String(steps)] });
  if (resultIn(stdout) === undefined) throw new Error(stderr);
  return resultIn(stdout);
}

/** Starts a command, whose output can be awaited line by line. Disposing it kills it. */
export function startJob(command: string[], env = {}) {
  const child = Bun.spawn(command, { env: { ...process.env, ...env }, stdout: "pipe", stderr: "pipe" });
  const [reader, stderr] = [child.stdout.pipeThrough(new TextDecoderStream()).getReader(), child.stderr.text()];
  let stdout = "";
  const readMore = async () => {
    const { value = "", done } = await reader.read();
    stdout += value;
    return !done;
  };
  return {
    child,
    async until(pattern: RegExp) {
      while (!pattern.test(stdout))
        if (!(await readMore())) throw new Error(`no ${pattern} in ${stdout}${await stderr}`);
      return pattern.exec(stdout);
    },
    async ended() {
      while (await readMore());
      return { code: await child.exited, stdout, stderr: await stderr };
    },
    [Symbol.dispose]: () => child.kill("SIGKILL"),
  };
}
