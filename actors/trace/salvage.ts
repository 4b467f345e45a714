// A program: writes the trace of an MPI job that was killed, from the folder named by its argument.
import { finishTrace, planIn } from "./folder";
import { KILLED } from "./format";

finishTrace(planIn(Bun.argv[2]!), { at: Date.now(), failure: KILLED });
