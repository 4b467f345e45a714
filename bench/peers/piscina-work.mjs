// The task suite's functions as they run best in Piscina.
import { move } from "piscina";
import * as work from "../tasks/work.mjs";

export const { next, measure } = work;

/** The worker has no more use for its copy, so that goes back without another. */
export const touch = (array) => move(work.touch(array));

export const eachOf = ({ name, items }) => items.map({ next, measure }[name]);
