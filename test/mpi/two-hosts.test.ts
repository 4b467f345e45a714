import { describe, expect } from "bun:test";
import { eventually } from "../support/liveness";
import { projectRoot } from "../support/needs";
import { runCommand } from "../support/processes";
import { SCENARIOS } from "./job-cases";
import { testOnTwoHosts, twoHosts } from "./two-hosts";

describe.concurrent("two hosts", () => {
  for (const mpi of ["openmpi", "mpich"]) {
    testOnTwoHosts(mpi)(`a gang knows which locations share a host, and rank 0's settings (${mpi})`, async () => {
      using hosts = twoHosts();
      const command = [...hosts.launcher(mpi, 2), process.execPath, SCENARIOS, "layout"];
      const { stdout, stderr, code } = await runCommand(command, { env: { PARAGANG_TEST_SETTING: "shared" } });
      expect([code, stderr]).toEqual([0, ""]);
      const place = (id, host, localIndex, hostRanks) => ({ id, host, localIndex, isLeader: !localIndex, hostRanks });
      const places = [place(0, 0, 0, [0, 1]), place(1, 0, 1, [0, 1]), place(2, 1, 0, [2, 3]), place(3, 1, 1, [2, 3])];
      expect(JSON.parse(stdout)).toEqual(places.map((where) => ({ ...where, sum: 10, setting: "shared" })));
    });
  }

  testOnTwoHosts("openmpi")("killing a rank on the second host ends the job", async () => {
    using hosts = twoHosts();
    const command = [...hosts.launcher(), process.execPath, SCENARIOS, "waitToBeKilled"];
    await using job = Bun.spawn(command, { cwd: projectRoot, stderr: "pipe" });
    const { value } = await job.stdout.getReader().read();
    const pids = JSON.parse(Buffer.from(value).toString());
    expect(hosts.processIds(1)).toContain(pids[1]);

    process.kill(pids[1], "SIGKILL");
    expect(await job.exited).not.toBe(0);
    expect(await job.stderr.text()).toMatch(/rank 1 .*signal 9/s);
    const survivors = () => [0, 1].flatMap(hosts.processIds);
    await eventually(() => survivors().length === 0);
  });
});
