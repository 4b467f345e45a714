import { checkInteger, checkOptions } from "../../../actors/base/checks";
import { remix } from "../../../actors/keys/hash";
import type { Sink, Start } from "../engine/plan";
import { hashKeys } from "../keys/hash-keys";
import { packKeys } from "../keys/lanes";

export interface HyperLogLogOptions {
  /** From 4 to 18; 14 by default. It takes 2^precision bytes, and errs by about 1.04 / sqrt(2^precision). */
  precision?: number;
}

/**
 * One hash picks a register and a second gives the run of zeros. With a single hash, large counts would run out of
 * bits.
 */
const RUN_SEED = 0x5bd1e995;
const RUN_BITS = 32;

export function hyperLogLog(options: HyperLogLogOptions = {}): Start<number> {
  checkOptions("hyperLogLog", options, ["precision"]);
  const precision = checkInteger("hyperLogLog: precision", options.precision ?? 14, 4, 18);
  return (stage) => {
    const registers = new Uint8Array(2 ** precision);
    const sink: Sink = {
      push(batch) {
        const keys = packKeys(batch);
        const places = hashKeys(keys);
        const runs = hashKeys(keys, RUN_SEED);
        for (let i = 0; i < places.length; i++) {
          const register = remix(places[i]!, 0) >>> (32 - precision);
          registers[register] = Math.max(registers[register]!, Math.clz32(remix(runs[i]!, 1)) + 1);
        }
      },
    };
    return {
      sinks: [sink],
      async finish() {
        stage.team.alike(precision, "the precision of hyperLogLog");
        await stage.team.meet();
        return Math.round(estimate(await stage.gang.allReduce(registers, (a, b) => Math.max(a, b))));
      },
    };
  };
}

/** The harmonic mean of the registers, with Ertl's series for the empty ones in place of tables of bias. */
function estimate(registers: Uint8Array): number {
  const counts = new Float64Array(RUN_BITS + 2);
  for (const run of registers) counts[run]!++;
  const size = registers.length;
  if (counts[0] === size) return 0;
  let sum = 0;
  for (let run = 1; run < counts.length; run++) sum += counts[run]! * 2 ** -run;
  let power = counts[0]! / size;
  let series = power;
  for (let weight = 1; power > 0; weight *= 2) {
    power *= power;
    series += power * weight;
  }
  return (size * size) / (2 * Math.LN2 * (sum + size * series));
}
