import { Turnstile } from "../tasks/protocol";
import { serveAsLocation } from "./child";
import { childRoutes } from "./cluster-routes";
import { loadModule, PoolServer } from "./pool-server";
import { ownTicket } from "./ticket";

/** Makes this process, which `launch` has started, a location of its pool. */
export async function serveAsPoolLocation(): Promise<never> {
  const ticket = ownTicket();
  if (ticket?.served === undefined) throw new Error("this file is started by launch");
  const { served } = ticket;
  const { cluster } = served;
  const loaded = await loadModule(served.module, ticket.id);
  let server: PoolServer | undefined;
  return serveAsLocation(
    ticket,
    (board, ring) => {
      const near = {
        turnstile: new Turnstile(ring.wordOf(ticket.id)),
        quietly: (send: () => void) => ring.quietly(send),
        deaths: () => ring.deaths,
      };
      server = new PoolServer(board, served, loaded, cluster === undefined ? near : undefined);
      return server.closed.promise;
    },
    {
      absorb: (error) => server?.absorb(error) ?? false,
      ...(cluster && { over: (ring) => childRoutes(cluster, ring) }),
    },
  );
}
