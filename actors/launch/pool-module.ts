import { existsSync, realpathSync, statSync } from "node:fs";
import { isAbsolute } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { show } from "../base/checks";
import { IS_BUNDLED } from "../base/copies";
import { ArgumentError } from "../base/errors";
import { ownTicket } from "./ticket";

const isFile = (url: URL) => existsSync(url) && !statSync(url).isDirectory();

/** The URL of the module that `launch` was given. `bun build` leaves the name in the code, but renames the file. */
export function moduleUrl(module: unknown): string {
  const url = typeof module === "string" && isAbsolute(module) ? pathToFileURL(module) : URL.parse(String(module));
  if (url?.protocol !== "file:") {
    throw new ArgumentError(
      `launch takes a file URL or an absolute path, such as new URL("./job.ts", import.meta.url); got ${show(module)}`,
    );
  }
  const found = [url, new URL(url.href.replace(/\.[cm]?[jt]sx?$/, ".js"))].find(isFile);
  if (found !== undefined) return checkNotOwnModule(found.href);
  const remedy =
    ". In a bundle, name the module as an entry point too, as in `bun build main.ts work.ts`, and give its path " +
    "from the main file";
  throw new ArgumentError(`launch: there is no module at ${fileURLToPath(url)}${IS_BUNDLED ? remedy : ""}`);
}

/** A module that launches itself as it loads would start processes without end. */
function checkNotOwnModule(url: string): string {
  const own = ownTicket()?.served?.module;
  if (own === undefined || (own !== url && realpathSync(new URL(own)) !== realpathSync(new URL(url)))) return url;
  throw new ArgumentError(
    `launch: a location of ${fileURLToPath(url)} tried to launch that module again. Each location loads it, with ` +
      "all that it imports, so put the host's code under `if (import.meta.main)` or in a file of its own.",
  );
}
