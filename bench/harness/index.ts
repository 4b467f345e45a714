export { cached, cacheFolder, compileC } from "./cache";
export { checkEqual } from "./equality";
export { C_COMPILER, commandPeer, MPICH, npmPeer, OPEN_MPI, type Peer, pathPeer, pythonPeer } from "./peers";
export { type Mpi, PYTHON, projectRoot, runBun, runJson, runMpi, runPython, runText, underMpi } from "./programs";
export type { Row, Target } from "./rows";
export { type Bench, defineSuite } from "./suite";
export { median, takeTurns, timeMedian } from "./timing";
