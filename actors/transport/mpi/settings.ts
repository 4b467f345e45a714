import { checkInteger } from "../../base/checks";
import type { Environment } from "./launcher";

export interface MpiSettings {
  /** Receives that are posted from the start. */
  readonly minReceives: number;
  /** How many there may be once bursts have filled them. */
  readonly maxReceives: number;
  /** Sends in flight, past which only a destination with none may start one. */
  readonly maxSends: number;
}

const LARGEST = 65536;

export function readMpiSettings(env: Environment = process.env): MpiSettings {
  function read(name: string, least: number): number | undefined {
    const text = env[name];
    return text ? checkInteger(name, /^\d+$/.test(text) ? Number(text) : text, least, LARGEST) : undefined;
  }
  const least = read("PARAGANG_MPI_MIN_RECEIVES", 1);
  const maxReceives = read("PARAGANG_MPI_MAX_RECEIVES", least ?? 1) ?? Math.max(64, least ?? 0);
  return {
    minReceives: least ?? Math.min(8, maxReceives),
    maxReceives,
    maxSends: read("PARAGANG_MPI_MAX_SENDS", 1) ?? 64,
  };
}
