import { StorageError } from "../../../actors/store/errors";
import type { Side } from "../../../actors/team/team";

/** Explains a claim about a plain value on which two locations disagree. */
export const differs = (path: string) => (some: Side<string>, other: Side<string>) =>
  new StorageError(
    "value",
    `cannot store ${path}: it differs between ranks ${some.rank} and ${other.rank}. A plain value must be the same ` +
      "on every location; keep each location's own data in a container",
  );
