import { CollectiveMismatchError, DisposedError } from "../../../actors/base/errors";
import type { Side, Team } from "../../../actors/team/team";
import { allOf, type Fields, NO_FIELDS } from "../callbacks/fields";
import type { Action, Plan } from "./plan";

/** What a job will do, as far as its plans tell. */
export interface Outline {
  /** The plans that the actions need, each after its inputs. */
  readonly plans: readonly Plan[];
  /** The fields that later steps read of each plan's records. Empty if no plan could make use of that. */
  readonly wanted: ReadonlyMap<Plan, Fields>;
}

/** Collective, and the job's first vote. Refuses jobs that differ between locations. */
export async function agreeOnOutline(team: Team, actions: readonly Action[]): Promise<Outline> {
  const plans = inputsFirst(actions.map((action) => action.input));
  const stages = plans.filter(({ kept, operation }) => kept !== undefined || "start" in operation!);
  const names = [
    ...stages.map(({ signature, kept }) => (kept ? `kept ${signature}` : signature)),
    ...actions.map(({ name }) => name),
  ];
  team.alike(names.join(", "), differentJobs);
  team.alike(stages.flatMap(({ kept, replica }) => (kept ? [] : (replica ?? []))).join(";"), differentItems);

  const wanted = plans.some((plan) => plan.prunes && !plan.kept)
    ? wantedFields(plans, actions)
    : new Map<Plan, Fields>();
  const digest = Bun.hash(JSON.stringify(stages.map((plan) => readsOf(plan, wanted))));
  // If the locations' callbacks read different fields, none may be dropped: one location would lose what another needs.
  const isShared = (await team.agree<unknown>(digest, (some, other) => (some === other ? some : null))) !== null;
  return { plans, wanted: isShared ? wanted : new Map() };
}

function readsOf(plan: Plan, wanted: Outline["wanted"]): unknown {
  const listed = (fields: Fields) => fields && [...fields];
  if (plan.kept !== undefined) return null;
  return [listed(wanted.get(plan)), plan.inputs.map((_, input) => listed(inputFields(plan, input, wanted)))];
}

/** The fields that a plan needs of one of its inputs. */
export function inputFields(plan: Plan, input: number, wanted: Outline["wanted"]): Fields {
  return wanted.has(plan) ? plan.reads?.(wanted.get(plan), input) : undefined;
}

function wantedFields(plans: readonly Plan[], actions: readonly Action[]): Map<Plan, Fields> {
  const wanted = new Map<Plan, Fields>(plans.map((plan) => [plan, plan.keeps > 0 ? undefined : NO_FIELDS]));
  const want = (plan: Plan, fields: Fields) => wanted.set(plan, allOf(wanted.get(plan), fields));
  for (const { input, reads } of actions) want(input, reads?.());
  for (const plan of plans.toReversed()) {
    if (plan.kept !== undefined) continue;
    for (const [index, input] of plan.inputs.entries()) want(input, inputFields(plan, index, wanted));
  }
  return wanted;
}

/** No recursion, since a loop can build a very long chain. */
function inputsFirst(wanted: readonly Plan[]): Plan[] {
  const ordered = new Set<Plan>();
  const opened = new Set<Plan>();
  const path = wanted.toReversed();
  for (let plan = path.at(-1); plan !== undefined; plan = path.at(-1)) {
    if (plan.disposed) throw new DisposedError(`the dataset made by ${plan.name} is needed, but was disposed`);
    if (opened.has(plan) || plan.kept !== undefined) ordered.add(path.pop()!);
    else for (const input of plan.inputs.toReversed()) path.push(input);
    opened.add(plan);
  }
  return [...ordered];
}

function differentJobs(some: Side<string>, other: Side<string>): Error {
  return new CollectiveMismatchError(
    `every location must run the same dataset actions, but rank ${some.rank} runs [${some.claim}] and rank ${other.rank} [${other.claim}]`,
  );
}

function differentItems(some: Side<string>, other: Side<string>): Error {
  const [ours, theirs] = [some.claim.split(";"), other.claim.split(";")];
  const at = ours.findIndex((replica, index) => replica !== theirs[index]);
  const [count, otherCount] = [ours, theirs].map((replicas) => Number.parseInt(replicas[at] ?? "", 10));
  const difference =
    count === otherCount
      ? `the ${count} of rank ${some.rank} differ from those of rank ${other.rank}, as random or shuffled ones do`
      : `rank ${some.rank} has ${count} and rank ${other.rank} has ${otherCount}`;
  return new CollectiveMismatchError(
    `from: every location must pass the same items, but ${difference}; use fromLocal for each location's own`,
  );
}
