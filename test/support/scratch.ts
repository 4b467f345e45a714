import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** A temporary folder that goes away with its scope: `using folder = scratch()`. */
export function scratch() {
  const path = mkdtempSync(join(tmpdir(), "paragang-test-"));
  return {
    path,
    /** The path of a file in the folder, written first if `content` is given. */
    file(name: string, content?: string | Uint8Array) {
      if (content !== undefined) writeFileSync(join(path, name), content);
      return join(path, name);
    },
    [Symbol.dispose]: () => rmSync(path, { recursive: true, force: true }),
  };
}
