import { expect, test } from "bun:test";
import { testOnTwoHosts, twoHosts } from "../mpi/two-hosts";
import { projectRoot } from "../support/needs";
import { runCommand, runProgram, testWithMpi } from "../support/processes";
import { scratch } from "../support/scratch";
import { CLUSTER, expectEverything } from "./cluster-cases";

const ENTRY = JSON.stringify(`${projectRoot}/src/index.ts`);

for (const mpi of ["openmpi", "mpich"]) {
  const run = (locations, ...args) => runProgram(CLUSTER, { mpi, locations, args });

  testWithMpi(mpi)(`a pool has a location for each rank (${mpi})`, async () => {
    expectEverything(await run(1, "everything"), [0]);
    expectEverything(await run(3, "everything"), [0, 0, 0]);
  });

  testOnTwoHosts(mpi)(`a pool spans two hosts of two ranks (${mpi})`, async () => {
    using hosts = twoHosts();
    const command = [...hosts.launcher(mpi, 2), process.execPath, CLUSTER, "everything"];
    expectEverything(await runCommand(command), [0, 0, 1, 1]);
  });

  testWithMpi(mpi)(`a deadlock is found, and a host that forgets its pool ends the job in order (${mpi})`, async () => {
    const { stdout, stderr, code } = await run(2, "deadlock");
    expect([stdout, stderr, code]).toEqual([
      expect.stringContaining("location 1: waiting for recv from rank 0"),
      "",
      0,
    ]);
  });

  testWithMpi(mpi)(`an uncaught error at any location ends the job, and is printed once (${mpi})`, async () => {
    for (const location of ["0", "1"]) {
      const { stderr, code } = await run(2, "crash", location);
      expect([stderr.match(/paragang: .*\nSyntaxError/g), code]).toEqual([
        [`paragang: location ${location} failed\nSyntaxError`],
        1,
      ]);
    }
  });

  testWithMpi(mpi)(
    `a script may be its own module, and a location that spins cannot hang its end (${mpi})`,
    async () => {
      using folder = scratch();
      const script = `import { launch } from ${ENTRY};
      export class Spinner { spin() { for (;;); } }
      if (import.meta.main) {
        await using pool = await launch(import.meta.url, { cluster: true, grace: 100 });
        (await pool.spawn("Spinner", { location: 1 })).tell.spin();
        console.log(pool.size);
      }`;
      const { stdout, stderr, code } = await runProgram(folder.file("own.ts", script), { mpi });
      expect([stdout.split("\n")[0], stderr, code]).toEqual(["2", expect.stringContaining("is still computing"), 1]);
    },
  );
}

test("with no launcher, the same program makes an ordinary pool", async () => {
  expect(await runProgram(CLUSTER, { args: ["forgotten"] })).toMatchObject({ stdout: "49\n", stderr: "", code: 0 });
});
