import { bytesOf, type TypedArray } from "../../../actors/base/typed-array";
import { together } from "../../../actors/team/team";
import { ELEMENT_TYPES } from "../../kernels/elements";
import { balanced } from "../../partition/contiguous";
import type { Column } from "../files/manifest";
import { readColumn } from "../files/read-column";
import { writeColumn } from "../files/write-column";
import { differs } from "./differs";
import type { Saver } from "./saver";

const LEAST_BYTES = 2 ** 16;

/** A long typed array that every location has. Each writes a share of it, and reads all of it. */
export const numbers: Saver<TypedArray, { values: Column }> = {
  holds: (value) =>
    ELEMENT_TYPES.some((type) => type === value.constructor) && (value as TypedArray).byteLength >= LEAST_BYTES,

  save: (array, to, gang) =>
    together(gang, "checkpoints.save (a typed array)", async (team) => {
      if (team.size > 1) team.alike(`${array.constructor.name} ${Bun.hash(bytesOf(array))}`, differs(to.path));
      await team.meet();
      const { start, end } = balanced(array.length, team.size).domain(team.rank);
      return { values: await writeColumn(team, to, "values", array.subarray(start, end)) };
    }),

  restore: ({ values }, { gang, folder }) =>
    together(gang, "checkpoints.restore (a typed array)", () =>
      readColumn<TypedArray>(folder, values, { start: 0, end: values.length }),
    ),
};
