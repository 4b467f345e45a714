import type { Combine } from "./reductions";

/** One member's counts, or the sum of all: messages sent and finished, and callers that wait to send more. */
export type Tally = [sent: number, finished: number, blocked: number];

/** A tally, and the messages that had been finished by the wave before. */
type Wave = [...Tally, finishedBefore: number];

export interface Detection {
  /** Resolves when this member is idle: it will send nothing unless a message comes. Undefined if it is idle now. */
  whenIdle(): Promise<void> | undefined;
  tally(): Tally;
  /** An `allReduce` over the members. */
  sum(own: Wave, add: Combine<Wave>): Promise<Wave>;
  /** Called between waves. */
  pause(): Promise<void> | undefined;
}

const add: Combine<Wave> = (some, other) => [
  some[0] + other[0],
  some[1] + other[1],
  some[2] + other[2],
  Math.min(some[3], other[3]),
];

/**
 * Collective. Resolves to the summed tally once all members are idle and no message is under way, by Mattern's four
 * counters: that is so when the messages sent, summed in one wave, equal those finished, summed in the wave before.
 * A member joins a wave only while it is idle, so waves repeat only while messages are in flight, and a group that
 * is stuck goes silent. `finishedBefore` is the sum at an earlier rest: with nothing sent since, one wave is enough.
 */
export async function comeToRest(member: Detection, finishedBefore: number): Promise<Tally> {
  for (let before = finishedBefore; ; ) {
    for (let busy = member.whenIdle(); busy !== undefined; busy = member.whenIdle()) await busy;
    const [sent, finished, blocked, agreedBefore] = await member.sum([...member.tally(), before], add);
    if (sent === agreedBefore) return [sent, finished, blocked];
    before = finished;
    const pause = member.pause();
    if (pause !== undefined) await pause;
  }
}
