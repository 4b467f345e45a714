import { checkOptions } from "../../../actors/base/checks";
import type { Gang } from "../../../actors/gang/gang";
import { withPacking } from "../../formats/byte-source";
import { checkPath, type Path } from "../../formats/list-files";
import { shareFile } from "../../formats/sources/share-files";
import { checkType, type ElementType } from "../../kernels/elements";
import { collective } from "../core/collective";
import { checkGang, unplaced } from "../core/create";
import { OwnedStore } from "../core/store";
import { readNpy } from "../files/npy";
import { checkShape, type TensorDistribution, tensorLayout } from "./distribution";

interface Options {
  readonly type?: ElementType | undefined;
  readonly distribution?: TensorDistribution;
}

/** Collective. A file of no axes holds one number, and gives a tensor of shape [1]. */
export async function readTensor(gang: Gang, path: Path, options: Options = {}): Promise<OwnedStore<unknown>> {
  const call = "DTensor.read";
  const result = OwnedStore.pending<unknown>(checkGang(call, gang), unplaced(gang));
  await collective(call, { reads: [], writes: [result] }, async (_, team) => {
    checkOptions(call, options, ["type", "distribution"]);
    const type = checkType(`${call}: type`, options.type ?? Float64Array);
    const file = await shareFile(team, checkPath(path), withPacking);
    const layoutOf = (shape: readonly number[]) =>
      tensorLayout(gang, checkShape(file.path, shape.length === 0 ? [1] : shape), options.distribution);
    const { layout, values } = await readNpy(team, file, layoutOf, type);
    result.adopt(values, layout);
  });
  return result;
}
