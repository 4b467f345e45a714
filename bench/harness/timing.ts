export function median(values: readonly number[]): number {
  if (values.length === 0) throw new Error("median: no values");
  const sorted = values.toSorted((a, b) => a - b);
  const middle = sorted.length >> 1;
  return sorted.length % 2 ? sorted[middle]! : (sorted[middle - 1]! + sorted[middle]!) / 2;
}

/**
 * Times `body` `repeats` times after `warmups` untimed calls: the median in seconds, the time of the very first call,
 * and the last result.
 * In a location's program, pass `before: () => gang.barrier()` so that all start together.
 */
export async function timeMedian<Result>(
  body: () => Result | Promise<Result>,
  { repeats = 5, warmups = 1, before }: { repeats?: number; warmups?: number; before?: () => unknown } = {},
): Promise<{ seconds: number; first: number; result: Result }> {
  const times: number[] = [];
  let result!: Result;
  for (let round = -warmups; round < repeats; round++) {
    await before?.();
    const started = performance.now();
    result = await body();
    times.push((performance.now() - started) / 1000);
  }
  return { seconds: median(times.slice(warmups)), first: times[0]!, result };
}

/**
 * Runs the contenders in turn, `rounds` times over, so that a noisy spell hits them alike.
 * Gives each one's run with the median `figure`.
 */
export async function takeTurns<Name extends string, Run>(
  rounds: number,
  contenders: Record<Name, () => Promise<Run>>,
  figure: (run: Run) => number,
): Promise<Record<Name, Run>> {
  const names = Object.keys(contenders) as Name[];
  const runs = names.map((): Run[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, name] of names.entries()) runs[index]!.push(await contenders[name]());
  }
  const middle = (all: Run[]) => all.toSorted((a, b) => figure(a) - figure(b))[all.length >> 1]!;
  return Object.fromEntries(names.map((name, index) => [name, middle(runs[index]!)])) as Record<Name, Run>;
}

/** Runs each of a peer's `forms` (builds, settings) once, and gives the fastest run. */
export async function fastest<Form, Run extends { seconds: number }>(
  forms: readonly Form[],
  run: (form: Form) => Promise<Run>,
): Promise<Run> {
  const runs: Run[] = [];
  for (const form of forms) runs.push(await run(form));
  return runs.toSorted((a, b) => a.seconds - b.seconds)[0]!;
}
