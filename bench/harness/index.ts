export { cached, cacheFolder, compileC, VECTOR_WIDTHS } from "./cache";
export { checkEqual } from "./equality";
export {
  C_COMPILER,
  canLink,
  commandPeer,
  MPICH,
  NODE,
  npmPeer,
  OPEN_MPI,
  type Peer,
  pathPeer,
  pythonPeer,
} from "./peers";
export { type Mpi, PYTHON, projectRoot, runBun, runJson, runMpi, runPython, runText, underMpi } from "./programs";
export { figure, type Row, type Target } from "./rows";
export { type Bench, defineSuite } from "./suite";
export { fastest, median, takeTurns, timeMedian } from "./timing";
