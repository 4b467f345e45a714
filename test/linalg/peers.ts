import { spyOn } from "bun:test";
import { testNeeding } from "../support/needs";

/** Debian's packages install for its own interpreter. */
const PYTHON = Bun.which("/usr/bin/python3") ?? Bun.which("python3");

export function testWithPython(module: string) {
  const probe = "import importlib.util, sys; sys.exit(not importlib.util.find_spec(sys.argv[1]))";
  return testNeeding(`Python's ${module}`, PYTHON && Bun.spawnSync([PYTHON, "-c", probe, module]).success);
}

/** Runs `code` with `input` as the variable `given`, and returns what it leaves in `answer`. */
export function askPython(code: string, input: unknown = null) {
  const program = `import json, sys\ngiven = json.load(sys.stdin)\n${code}\nprint(json.dumps(answer))`;
  const { stdout, stderr, success } = Bun.spawnSync([PYTHON, "-c", program], {
    stdin: Buffer.from(JSON.stringify(input)),
  });
  if (!success) throw new Error(stderr.toString());
  return JSON.parse(stdout.toString());
}

/** What `body` gives, and the warnings that it prints. */
export async function withWarnings(body) {
  const warn = spyOn(console, "warn").mockImplementation(() => {});
  try {
    return { result: await body(), warnings: warn.mock.calls.map(([text]) => text) };
  } finally {
    warn.mockRestore();
  }
}
