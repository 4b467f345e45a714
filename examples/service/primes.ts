/** The actor behind both service examples. Its sieve is state that a restart rebuilds. */
export class PrimeCounter {
  readonly #smallPrimes: number[] = [];

  onStart(): void {
    for (let n = 2; n * n <= LARGEST; n++) if (this.#isPrime(n)) this.#smallPrimes.push(n);
  }

  #isPrime(n: number): boolean {
    for (const prime of this.#smallPrimes) {
      if (prime * prime > n) break;
      if (n % prime === 0) return false;
    }
    return true;
  }

  /** Trial division, as a stand-in for work that would stall a server's event loop. */
  countBelow(limit: number): number {
    let count = 0;
    for (let n = 2; n < limit; n++) if (this.#isPrime(n)) count++;
    return count;
  }
}

export const LARGEST = 20_000_000;
