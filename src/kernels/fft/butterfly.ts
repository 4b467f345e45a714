/** Writes the Fourier transform of a few points as straight-line arithmetic, which is valid in both C and JavaScript. */

/** The expressions for a real and an imaginary part. */
export type Point = readonly [re: string, im: string];

/** Stores an expression in a new variable, and gives its name. */
export type Define = (expression: string) => string;

/** The cosine and sine of `k / n` of a turn. */
export function cosineAndSine(k: number, n: number): [number, number] {
  // A smaller angle has a smaller rounding error.
  const angle = (2 * Math.PI * (2 * k > n ? k - n : k)) / n;
  return [Math.cos(angle), Math.sin(angle)];
}

const combine = (a: Point, sign: "+" | "-", b: Point, define: Define): Point => [
  define(`${a[0]} ${sign} ${b[0]}`),
  define(`${a[1]} ${sign} ${b[1]}`),
];

/** The point turned clockwise by `k / n` of a turn. */
function turned([re, im]: Point, k: number, n: number, define: Define): Point {
  if (k === 0) return [re, im];
  if (4 * k === n) return [im, `(-${re})`];
  const [cos, sin] = cosineAndSine(k, n);
  return [define(`(${cos}) * ${re} + (${sin}) * ${im}`), define(`(${cos}) * ${im} - (${sin}) * ${re}`)];
}

/** An even count: joins the transforms of the even and the odd points. */
function byHalves(points: readonly Point[], define: Define): Point[] {
  const half = (parity: number) => points.filter((_, k) => k % 2 === parity);
  const even = butterfly(half(0), define);
  const odd = butterfly(half(1), define).map((point, k) => turned(point, k, points.length, define));
  return (["+", "-"] as const).flatMap((sign) => even.map((point, k) => combine(point, sign, odd[k]!, define)));
}

/** An odd count: points j and n - j have equal cosines and opposite sines, which saves three products in four. */
function byPairs(points: readonly Point[], define: Define): Point[] {
  const n = points.length;
  const pairs = (sign: "+" | "-") =>
    points.slice(1, (n + 1) / 2).map((point, j) => combine(point, sign, points[n - 1 - j]!, define));
  const [first, sums, differences] = [points[0]!, pairs("+"), pairs("-")];
  const total = (part: 0 | 1) => define([first, ...sums].map((point) => point[part]).join(" + "));
  const results: Point[] = [[total(0), total(1)]];
  for (let k = 1; 2 * k < n; k++) {
    const weighted = (terms: Point[], weight: 0 | 1, part: 0 | 1) =>
      terms.map((term, j) => `(${cosineAndSine(((j + 1) * k) % n, n)[weight]}) * ${term[part]}`).join(" + ");
    const cosines = (part: 0 | 1) => define(`${first[part]} + ${weighted(sums, 0, part)}`);
    const level: Point = [cosines(0), cosines(1)];
    const across: Point = [define(weighted(differences, 1, 1)), `(-${define(weighted(differences, 1, 0))})`];
    results[k] = combine(level, "+", across, define);
    results[n - k] = combine(level, "-", across, define);
  }
  return results;
}

/** The transform of `points`, with a minus sign in the exponent. */
export function butterfly(points: readonly Point[], define: Define): Point[] {
  if (points.length === 1) return [...points];
  return points.length % 2 === 0 ? byHalves(points, define) : byPairs(points, define);
}
