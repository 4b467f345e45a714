import { checkOptions, show } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import { ofSizes } from "./contiguous";
import { checkListedParts, type Extent, type Partition1D, rangeOf } from "./partition";

export interface NormalOptions {
  /** The part at the top of the bell; need not be whole. Default: the middle. */
  readonly mean?: number;
  /** The standard deviation, in parts. Default 1. */
  readonly sigma?: number;
}

/**
 * `parts` ranges with sizes in proportion to the Gaussian density at each part's number. Shares are rounded down, and
 * the indices left over go to the largest remainders, the lower part first on a tie.
 */
export function normal(extent: Extent, parts: number, options: NormalOptions = {}): Partition1D {
  checkOptions("normal", options, ["mean", "sigma"]);
  const whole = rangeOf("normal", extent);
  checkListedParts("normal", parts);
  const { mean = (parts - 1) / 2, sigma = 1 } = options;
  if (!Number.isFinite(mean)) throw new ArgumentError(`normal: mean must be a finite number; got ${show(mean)}`);
  if (!(Number.isFinite(sigma) && sigma > 0)) {
    throw new ArgumentError(`normal: sigma must be a positive number; got ${show(sigma)}`);
  }

  // Densities are relative to the part nearest the mean, so a narrow or distant bell cannot underflow them all.
  const peak = Math.min(parts - 1, Math.max(0, Math.round(mean)));
  const weights = Array.from({ length: parts }, (_, part) =>
    part === peak ? 1 : Math.exp(((peak - part) * ((part + peak) / 2 - mean)) / sigma / sigma),
  );
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  const shares = weights.map((weight) => (whole.size * weight) / total);
  const sizes = shares.map(Math.floor);
  const left = whole.size - sizes.reduce((sum, size) => sum + size, 0);
  const byRemainder = [...shares.keys()].sort((a, b) => (shares[b]! % 1) - (shares[a]! % 1) || a - b);
  for (const part of byRemainder.slice(0, left)) sizes[part]!++;
  return ofSizes(sizes, whole.start);
}
