import type { Gang } from "../gang/gang";
import { checkGang, probeOf } from "../gang/internals";
import { Interruption } from "../team/alarm";
import type { Team } from "../team/team";
import { Agenda } from "./agenda";
import { Backlog } from "./backlog";
import { Consumers } from "./consumers";
import { Directory } from "./directory";
import { Elements } from "./elements";
import { Executor, type Results } from "./executor";
import type { TaskId } from "./ids";
import { Installer } from "./installer";
import { diagnose, type Leftovers, leftoversOf } from "./leftovers";
import { Link, type Receiver } from "./link";
import { Placing } from "./placing";
import { Producers } from "./producers";
import { createReceiver } from "./receiver";
import type { Settings } from "./settings";
import { Site } from "./site";
import { Stealing } from "./stealing";

/** The members of a nested paragraph, and their gang in the current run. */
export interface Nest {
  readonly ranks: readonly number[];
  gang?: Gang;
}

/** How a run ended on one location. */
type Outcome = Results & Leftovers;

/** One location's share of a paragraph: it connects the parts, none of which knows it, and takes them through a run. */
export class Engine {
  readonly site: Site;
  readonly agenda = new Agenda();
  readonly backlog: Backlog;
  readonly consumers: Consumers;
  readonly directory: Directory;
  readonly elements: Elements;
  readonly installer: Installer;
  readonly placing: Placing;
  readonly stealing: Stealing;
  readonly executor: Executor;
  /** The gang that the user named. */
  readonly gang: Gang;
  /** Set while tasks may be added: from the start of a run to its end. */
  team: Team | undefined;
  /** Whether the tasks being added will run more than once. */
  persisting = false;
  private readonly lastingNests: Nest[] = [];
  private readonly link = new Link();
  private readonly receiver: Receiver;

  constructor(gang: Gang, settings: Settings) {
    checkGang(gang);
    const { agenda, link } = this;
    const site = new Site(gang.rank, gang.size, settings);
    const backlog = new Backlog({ site, agenda, link });
    const consumers = new Consumers({ site, agenda });
    const directory = new Directory({
      site,
      consumers,
      link,
      deliver: (id, request) => producers.onRequest(id, request),
    });
    const producers: Producers = new Producers({ site, backlog, consumers, directory, link });
    const elements = new Elements({ site, link });
    const installer = new Installer({ site, agenda, backlog, consumers, directory, producers });
    const placing = new Placing({ site, elements, installer, link });
    const stealing = new Stealing({ site, agenda, backlog, link, placing, producers });
    this.gang = gang;
    this.site = site;
    this.backlog = backlog;
    this.consumers = consumers;
    this.directory = directory;
    this.elements = elements;
    this.installer = installer;
    this.placing = placing;
    this.stealing = stealing;
    this.executor = new Executor({ site, agenda, backlog, elements, link, producers, stealing, probe: probeOf(gang) });
    this.receiver = createReceiver({
      agenda,
      backlog,
      consumers,
      directory,
      elements,
      link,
      placing,
      producers,
      stealing,
    });
  }

  /** Gives a nested paragraph a gang inside the run's own, so that the run's failure ends it too. */
  nest(ranks: readonly number[]): Nest {
    if (!this.persisting) return { ranks, gang: this.team!.earlyGang.subgroup(ranks)! };
    this.lastingNests.push({ ranks });
    return this.lastingNests.at(-1)!;
  }

  /** Collective. Calls `build` at once, and resolves when no location has anything left to do. */
  async runToRest(team: Team, build: () => unknown, runTasks: boolean): Promise<void> {
    const { agenda } = this;
    const { earlyGang, signal } = team;
    const interrupt = () => agenda.fail(Interruption.within(signal.reason)?.cause ?? signal.reason);
    this.link.open(earlyGang, this.receiver);
    for (const nest of this.lastingNests) nest.gang = earlyGang.subgroup(nest.ranks)!;
    signal.addEventListener("abort", interrupt);
    this.team = team;
    try {
      await this.executor.run(team, build, runTasks);
    } finally {
      this.team = undefined;
      signal.removeEventListener("abort", interrupt);
    }
    if (agenda.failure === undefined) return this.link.close();
    this.backlog.unblock();
    throw signal.aborted ? signal.reason : agenda.failure.error;
  }

  /** Collective, and the end of the team's call. Runs the graph, checks that nothing is left over, and shares the results. */
  async run(team: Team, build: () => unknown): Promise<Map<TaskId, unknown>> {
    await this.runToRest(team, build, true);
    const mine: Outcome = { ...leftoversOf(this.consumers, this.directory), ...this.executor.takeResults() };
    const isEmpty = mine.ids.length + mine.awaited.length + mine.miscounted.length === 0;
    const outcomes = await team.conclude(isEmpty ? [] : [mine], (earlier, later) => earlier.concat(later));
    const fault = diagnose(this.site.label, outcomes);
    if (fault !== undefined) {
      this.agenda.fail(fault);
      throw fault;
    }
    const results = new Map<TaskId, unknown>();
    for (const { ids, values } of outcomes) for (let at = 0; at < ids.length; at++) results.set(ids[at]!, values[at]);
    return results;
  }
}
