// Usage: trouble.ts throw|kill|deadlock. Prints the seconds from the fault to the end of the job.
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { spmd } from "paragang";

const stampOf = (supervisor: number) => `${tmpdir()}/paragang-bench-fault-${supervisor}`;

const error = await spmd(async (gang) => {
  await gang.barrier();
  if (gang.rank === 1) {
    writeFileSync(stampOf(process.ppid), String(Date.now()));
    if (Bun.argv[2] === "throw") throw new RangeError("on purpose");
    if (Bun.argv[2] === "kill") process.kill(process.pid, "SIGKILL");
    await gang.recv(0);
  }
  await gang.barrier();
}).catch((error) => error);

const seconds = (Date.now() - Number(readFileSync(stampOf(process.pid), "utf8"))) / 1000;
rmSync(stampOf(process.pid));
console.log(JSON.stringify({ seconds, check: error.name }));
