import { findCycle } from "../actor/cycles";
import type { Switchboard } from "../gang/switchboard";
import type { Location } from "../location/location";
import { Port } from "../location/ports";
import { type Hanging, hangNotice, predicamentOf } from "./deadlock-report";
import { describeWork, pendingWork, watchOnly } from "./pending-work";

/*
 * A timer or a server keeps a location's event loop from running dry, and so hides a deadlock. Nor can a location time
 * its own wait, as that timer would hide every deadlock. So the judge of stalls asks all locations now and then.
 */

/** How many times the locations are asked for their progress before a notice is due. */
const SURVEYS = 6;

interface Answer {
  /** How many records the location has handled. */
  readonly activity: number;
  readonly isWaiting: boolean;
  readonly details: Hanging | undefined;
}

/** A location's side. */
export function answerSurveys(board: Switchboard): void {
  const { location } = board;
  location.listenQuietly(Port.hangSurvey, (inDetail: boolean, judge) => {
    const details = inDetail ? { ...predicamentOf(board), keptAliveBy: describeWork(pendingWork()) } : undefined;
    const answer: Answer = { activity: location.inbox.records, isWaiting: location.waits > 0, details };
    location.signal(judge, Port.hangAnswer, answer);
  });
}

/** The judge's side: it prints a notice, once, when no message has moved for long and no location can go on. */
export class HangWatch {
  readonly #location: Location;
  readonly #answers = new Map<number, Answer>();
  #isAsking = false;
  #askedAt = performance.now();
  /** The state of the job in a few words, and since when it has been so. */
  #state = "";
  #since = 0;
  #hasSpoken = false;

  constructor(location: Location) {
    const period = location.settings.hangNotice / SURVEYS;
    this.#location = location;
    location.listenQuietly(Port.hangAnswer, (answer: Answer, source) => this.#hear(answer, source));
    const lost = () => {
      this.#isAsking = false;
    };
    if (location.id === location.transport.locations) {
      const timer = watchOnly(setInterval(() => this.#ask(), period).unref());
      location.services.push({ lost, close: () => clearInterval(timer) });
    } else {
      // Here the judge is itself a location, where a timer would hide a deadlock. The transport wakes it instead.
      location.transport.wakeEvery?.(period);
      location.services.push({ lost, stalled: () => performance.now() - this.#askedAt >= period && this.#ask() });
    }
  }

  #ask(): void {
    // A location that computes answers late, and is not asked again meanwhile.
    if (this.#isAsking || this.#hasSpoken) return;
    const location = this.#location;
    this.#isAsking = true;
    this.#askedAt = performance.now();
    this.#answers.clear();
    const inDetail = this.#state !== "" && this.#askedAt - this.#since >= location.settings.hangNotice;
    for (let id = 0; id < location.transport.locations; id++) location.signal(id, Port.hangSurvey, inDetail);
  }

  #hear(answer: Answer, source: number): void {
    const { transport, settings } = this.#location;
    if (!this.#isAsking || this.#answers.set(source, answer).size < transport.locations) return;
    this.#isAsking = false;
    const answers = Array.from({ length: transport.locations }, (_, id) => this.#answers.get(id)!);
    const waiting = answers.filter(({ isWaiting }) => isWaiting).length;
    const state = waiting === 0 ? "" : `${waiting} ${answers.reduce((total, { activity }) => total + activity, 0)}`;
    if (state !== this.#state) {
      this.#state = state;
      this.#since = performance.now();
      return;
    }
    const details = answers.flatMap((each) => each.details ?? []);
    if (details.length < answers.length) return;
    // In a pool the other locations may be idle, while actors wait for each other in a ring.
    this.#hasSpoken = waiting === answers.length || !!findCycle(details.flatMap(({ dependencies }) => dependencies));
    if (this.#hasSpoken) console.warn(hangNotice(details, settings));
    else this.#since = performance.now();
  }
}
