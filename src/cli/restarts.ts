import { exitCodeOf } from "../../actors/launch/death";
import { NOTICE_SIGNALS, STOPPED_CODE } from "../../actors/launch/notice";
import { bunFlags } from "../../actors/launch/script";

const PASSED_ON = [...NOTICE_SIGNALS, "SIGINT", "SIGHUP"] as const;
/** 128 + SIGPIPE: nobody reads the output any more. */
const BROKEN_PIPE = 141;

/**
 * Runs a program in a child process, and again after each failure, up to `restarts` times. A job that was told to stop,
 * or that saved and stopped, has not failed. Resolves to the last exit code.
 */
export async function runWithRestarts(command: string[], restarts: number): Promise<number> {
  let child: Bun.Subprocess | undefined;
  let wasSignalled = false;
  for (const signal of PASSED_ON) {
    process.on(signal, () => {
      wasSignalled = true;
      child?.kill(signal);
    });
  }
  for (let restart = 1; ; restart++) {
    child = Bun.spawn([process.execPath, ...bunFlags(), ...command], {
      stdio: ["inherit", "inherit", "inherit"],
      // The flag ends the job if this process is killed.
      env: { ...process.env, BUN_FEATURE_FLAG_NO_ORPHANS: "1" },
    });
    await child.exited;
    const signal = child.signalCode as NodeJS.Signals | null;
    const code = exitCodeOf({ code: child.exitCode, signal });
    if ([0, STOPPED_CODE, BROKEN_PIPE].includes(code) || wasSignalled || restart > restarts) return code;
    const ending = signal === null ? `failed with exit code ${code}` : `was killed by ${signal}`;
    console.error(`paragang: the job ${ending}; restart ${restart} of ${restarts}`);
  }
}
