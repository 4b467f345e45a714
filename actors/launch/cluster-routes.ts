/*
 * In a pool over MPI, each rank but the first is a location. Rank 0 is the host, so that no task can hold it up, and
 * location 0 is a child process beside it.
 */
import { EnvironmentError } from "../base/errors";
import { LABEL_BYTES, Relay, SharedChannel } from "../transport/relay";
import type { Transport } from "../transport/transport";
import type { ClusterShape } from "./ticket";

/** In the shared memory of the host and its child. */
const [CHILD, HOST] = [0, 1];

/** A launcher may have bound rank 0, and so its child, to one core, which makes both of them crowded. */
export function hostRoutes(shape: ClusterShape, ring: Transport, mpi: Transport): Transport {
  if (ring.frameLimit < shape.frameLimit + LABEL_BYTES) {
    throw new EnvironmentError("a pool over MPI needs more shared memory on rank 0's host; see PARAGANG_SHM_DIR");
  }
  const channels = shape.hosts.map((_, id) => (id === 0 ? new SharedChannel(ring, CHILD) : new SharedChannel(mpi, id)));
  const id = shape.hosts.length;
  return new Relay({ ...shape, id, crowded: true, carriers: [mpi, ring], channels, channelTo: (to) => channels[to] });
}

export function childRoutes(shape: ClusterShape, ring: Transport): Transport {
  const toHost = new SharedChannel(ring, HOST);
  return new Relay({ ...shape, id: 0, crowded: true, carriers: [ring], channels: [toHost], channelTo: () => toHost });
}

export function rankRoutes(shape: ClusterShape, mpi: Transport): Transport {
  const toHost = new SharedChannel(mpi, 0);
  const channelTo = (to: number) => (to === 0 || to === shape.hosts.length ? toHost : undefined);
  return new Relay({ ...shape, id: mpi.id, crowded: mpi.crowded, carriers: [mpi], channels: [toHost], channelTo });
}
