/*
 * A sleeping endpoint is woken by SIGURG. That needs no file or socket, a listener does not keep the event loop alive,
 * and a process that is not listening ignores it.
 */

// One listener serves all the pools of a process, as signals are the process's own.
const listeners = new Set<() => void>();

function answer(): void {
  for (const listener of listeners) listener();
}

/** Returns the function that stops listening. */
export function listenForDoorbell(listener: () => void): () => void {
  if (listeners.add(listener).size === 1) process.on("SIGURG", answer);
  return () => {
    if (listeners.delete(listener) && listeners.size === 0) process.off("SIGURG", answer);
  };
}

export function ringDoorbell(pid: number): void {
  try {
    process.kill(pid, "SIGURG");
  } catch {
    // The process has ended, which is for the supervisor to notice.
  }
}
