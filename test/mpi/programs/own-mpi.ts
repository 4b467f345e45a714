// A program that starts and ends MPI itself, and has a message of its own under way while paragang runs.
import { spmd } from "paragang";
import { handleCell } from "../../../actors/transport/mpi/binding";
import { detectLauncher } from "../../../actors/transport/mpi/launcher";
import { bind, chooseLibrary } from "../../../actors/transport/mpi/library";
import { Tag } from "../../../actors/transport/mpi/world";

const launcher = detectLauncher();
const mpi = bind(chooseLibrary(launcher));
const { BYTE, COMM_WORLD, STATUS_IGNORE, THREAD_FUNNELED } = mpi.constants;
mpi.integerFrom("Init_thread", (given) => mpi.call.Init_thread(0, 0, THREAD_FUNNELED, given));

const note = handleCell();
note.words[0] = 4242;
if (launcher.rank === 1) mpi.call.Send(note.address, 4, BYTE, 0, Tag.frame, COMM_WORLD);
process.on("exit", () => mpi.call.Finalize());

const sum = await spmd((gang) => gang.allReduce(gang.rank + 1, (a, b) => a + b));

const received = new Int32Array(1);
mpi.call.Recv(received, 4, BYTE, 1, Tag.frame, COMM_WORLD, STATUS_IGNORE);
console.log(JSON.stringify({ sum, note: received[0], finalised: mpi.integerFrom("Finalized", mpi.call.Finalized) }));
