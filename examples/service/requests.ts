import { parseArgs } from "node:util";
import { LARGEST } from "./primes";

/** The command line of both service examples. */
export function portFromArguments(script: string): number {
  const { values } = parseArgs({ options: { port: { type: "string", default: "3000" }, help: { type: "boolean" } } });
  const port = Number(values.port);
  if (!values.help && Number.isInteger(port) && port >= 0 && port < 65_536) return port;
  (values.help ? console.log : console.error)(`Usage: bun examples/${script} [--port N]

Serves on 127.0.0.1, and counts primes on a pool of actors. Kill one of the pool's processes, and it keeps serving.
  GET /primes?below=N   how many primes there are below N, for N up to ${LARGEST}
  GET /pids             the pool's process ids`);
  process.exit(values.help ? 0 : 2);
}

/** The request's limit, or the response that refuses it. */
export function limitOf(request: Request): number | Response {
  const text = new URL(request.url).searchParams.get("below") ?? "";
  if (/^\d+$/.test(text) && Number(text) <= LARGEST) return Number(text);
  return new Response(`below must be an integer from 0 to ${LARGEST}\n`, { status: 400 });
}
