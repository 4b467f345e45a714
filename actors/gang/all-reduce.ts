import { binaryKind, recycleBinary } from "../wire/binary";
import { type Combine, combineOrFail, Failed } from "./operator";
import { NOT_YET } from "./post";
import type { Round } from "./round";

/**
 * Recursive doubling. Beyond a power of two, the first ranks pair up with their neighbours beforehand.
 * It owns `value`: the caller has copied it.
 */
export function allReduce<Value>(round: Round, value: Value, combine: Combine<Value>): Promise<Value> {
  return new Promise((resolve, reject) => new AllReduce(round, value, combine, undefined, resolve, reject).start());
}

/**
 * The same for a typed array. `intoLater` is `combine` with the result in its second argument. Each result overwrites
 * the array that arrived, so the one that was sent can be lent, and its memory used again.
 */
export async function allReduceArray<Value>(
  round: Round,
  value: Value,
  combine: Combine<Value>,
  intoLater: Combine<Value>,
): Promise<Value> {
  const total = await new Promise<Value>((resolve, reject) =>
    new AllReduce(round, value, combine, intoLater, resolve, reject).start(),
  );
  if (total !== value) recycleBinary(value as ArrayBufferView);
  return total;
}

/** Each message takes it a step further as it arrives. An async function would add a promise and a resumption to each. */
class AllReduce<Value> {
  // Declared only: a field initialiser is a call of its own.
  declare private readonly round: Round;
  declare private readonly combine: Combine<Value>;
  declare private readonly intoLater: Combine<Value> | undefined;
  declare private readonly resolve: (value: Value | Promise<Value>) => void;
  declare private readonly onReject: (error: unknown) => void;
  declare private total: Value | Failed;
  /** The members that take part in the doubling, a power of two; and how many pairs the others make with them. */
  declare private readonly power: number;
  declare private readonly pairs: number;
  /** The bit in which the next partner's place differs from this member's. */
  declare private bit: number;
  /** The rank whose message comes next. */
  declare private partner: number;

  constructor(
    round: Round,
    value: Value,
    combine: Combine<Value>,
    intoLater: Combine<Value> | undefined,
    resolve: (value: Value | Promise<Value>) => void,
    reject: (error: unknown) => void,
  ) {
    this.round = round;
    this.combine = combine;
    this.intoLater = intoLater;
    this.resolve = resolve;
    this.onReject = reject;
    this.total = value;
    this.power = 1 << (31 - Math.clz32(round.size));
    this.pairs = round.size - this.power;
    this.bit = 1;
    this.partner = -1;
  }

  start(): void {
    const { round } = this;
    round.beginReduction();
    if (round.rank >= 2 * this.pairs) {
      this.double();
      return;
    }
    this.partner = round.rank ^ 1;
    if (round.rank % 2 === 1) this.pass(this.partner);
    this.expect();
  }

  private double(): void {
    const { round, pairs } = this;
    const { rank } = round;
    if (this.bit === this.power) {
      if (rank < 2 * pairs) this.pass(rank + 1);
      this.end();
      return;
    }
    const other = (rank < 2 * pairs ? rank >> 1 : rank - pairs) ^ this.bit;
    this.bit <<= 1;
    this.partner = other < pairs ? 2 * other : other + pairs;
    this.pass(this.partner);
    this.expect();
  }

  private pass(rank: number): void {
    const { round, total } = this;
    // Any other value, such as a failure, is encoded in memory that the next send uses again.
    const isLendable = this.intoLater !== undefined && binaryKind(total as object) !== undefined;
    this.total = isLendable ? round.lend(rank, total) : round.pass(rank, total);
  }

  private expect(): void {
    const theirs = this.round.receiveBy(this.partner, this);
    if (theirs !== NOT_YET) this.take(theirs);
  }

  take(value: unknown): void {
    const { round, combine, intoLater = combine, total } = this;
    const theirs = value as Value | Failed;
    try {
      if (round.rank < 2 * this.pairs && round.rank % 2 === 1) {
        this.total = theirs;
        this.end();
        return;
      }
      const isEarlier = this.partner < round.rank;
      this.total = isEarlier
        ? combineOrFail(round, combine, theirs, total)
        : combineOrFail(round, intoLater, total, theirs);
      this.double();
    } catch (error) {
      this.onReject(error);
    }
  }

  reject(error: unknown): void {
    this.onReject(error);
  }

  private end(): void {
    const { round, total } = this;
    round.endReduction(total instanceof Failed ? total : undefined);
    this.resolve(round.finishOrFail(total));
  }
}
