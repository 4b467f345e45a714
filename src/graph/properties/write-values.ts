import { show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import { csvFormatter } from "../../formats/csv/format-csv";
import { checkPath, type Path } from "../../formats/list-files";
import { writeTogether } from "../../formats/output/shared-file";
import { extensionOf } from "../../formats/sources/packing";
import { formatNumber } from "../../formats/text/numbers";
import type { Run } from "./id-order";

const LINES_PER_WRITE = 4096;

function word(value: unknown): string {
  if (typeof value === "number" || typeof value === "bigint") return formatNumber(value);
  if (typeof value === "boolean" || (typeof value === "string" && /^\S+$/.test(value))) return String(value);
  const way = typeof value === "string" ? "write a .csv file" : "use toDataset()";
  throw new ArgumentError(`write: ${show(value)} cannot stand as one word of a line; ${way} instead`);
}

/** Collective. */
export function writeValues(gang: Gang, path: Path, { ids, values }: Run): Promise<void> {
  const kind = extensionOf(checkPath(path));
  const isCsv = kind === "csv" || kind === "tsv";
  const format = isCsv
    ? csvFormatter({ delimiter: kind === "tsv" ? "\t" : "," })
    : ([id, value]: unknown[]) => `${word(id)} ${word(value)}\n`;
  return writeTogether(gang, path, (file) => {
    if (isCsv && gang.rank === 0) file.write(format(["id", "value"]));
    for (let from = 0; from < ids.length; from += LINES_PER_WRITE) {
      let text = "";
      for (let i = from; i < Math.min(ids.length, from + LINES_PER_WRITE); i++) text += format([ids[i], values[i]]);
      file.write(text);
    }
  });
}
