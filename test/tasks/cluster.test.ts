import { testOnTwoHosts, twoHosts } from "../mpi/two-hosts";
import { runCommand } from "../support/processes";
import { CLUSTER, expectEverything } from "./cluster-cases";

// The slow suite has the other MPI, more ranks, and the ways in which such a job ends.
testOnTwoHosts("openmpi")("a pool spans two hosts, with tasks, actors, groups, names and runs", async () => {
  using hosts = twoHosts();
  expectEverything(await runCommand([...hosts.launcher(), process.execPath, CLUSTER, "everything"]), [0, 1]);
});
