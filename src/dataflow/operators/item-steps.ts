import { checkCallback } from "../engine/callbacks";
import { type ItemStep, Plan } from "../engine/plan";

const linkMap: ItemStep["link"] = (change, next) => (item) => next(change(item));

const linkFilter: ItemStep["link"] = (keeps, next) => (item) => {
  if (keeps(item)) next(item);
};

const linkFlatMap: ItemStep["link"] = (expand, next, refuse) => (item) => {
  const results = expand(item);
  if (Array.isArray(results)) for (let i = 0; i < results.length; i++) next(results[i]);
  else if (typeof results !== "object" || results === null || !(Symbol.iterator in results)) refuse(results);
  else for (const result of results as Iterable<unknown>) next(result);
};

function stepPlanner(name: string, link: ItemStep["link"]) {
  return <U>(input: Plan, callback: ItemStep["callback"]): Plan<U> => {
    checkCallback(`${name}: the callback`, callback);
    return new Plan(name, [input], { step: { link, callback } });
  };
}

export const map = stepPlanner("map", linkMap);
/** A map that is part of another operation, and goes by its name. */
export const mapWithin = (name: string) => stepPlanner(name, linkMap);
export const filter = stepPlanner("filter", linkFilter);
export const flatMap = stepPlanner("flatMap", linkFlatMap);

/** All items of the inputs, left where they are. */
export function passThrough<T>(name: string, inputs: readonly Plan<T>[]): Plan<T> {
  return new Plan<T>(name, inputs, { transform: (next) => next });
}
