import { existsSync, readdirSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { FileError, onFile } from "../errors";

const NUMBER_DIGITS = 5;

/** The numbered files of an output such as `out/part-*.csv`. */
export class PartNames {
  readonly pattern: string;

  /** The last name in `pattern` has one `*`. */
  constructor(pattern: string) {
    this.pattern = pattern;
  }

  /** The name of part `index` of `total`. All have as many digits, so that they sort in order. */
  nameOf(index: number, total: number): string {
    return this.pattern.replace("*", String(index).padStart(Math.max(NUMBER_DIGITS, String(total - 1).length), "0"));
  }

  /** Local. Refuses to write among another program's parts, which cannot be removed safely and would be read with ours. */
  checkFolder(): void {
    const first = this.#matches().find(({ star }) => /^0{0,3}[01]$/.test(star));
    if (first === undefined) return;
    const reason = `the pattern also matches ${first.path}, a part that was numbered otherwise; remove those parts, or choose another name`;
    throw new FileError("write", this.pattern, "EEXIST", reason);
  }

  /**
   * Local. Removes the parts of earlier outputs, now that `total` new ones are in place. A number that does not start
   * with 0, as in `zip-90210.csv`, is a part's only if it follows one. Returns the other files that the pattern matches.
   */
  removeStale(total: number): string[] {
    const others: string[] = [];
    let previous = Number.NaN;
    const matches = this.#matches().sort((a, b) => a.star.length - b.star.length || (a.star < b.star ? -1 : 1));
    for (const { path, star } of matches) {
      const index = /^\d+$/.test(star) && star.length >= NUMBER_DIGITS ? Number(star) : Number.NaN;
      const isNew = index < total && basename(path) === basename(this.nameOf(index, total));
      if (isNew || (index >= 0 && star[0] === "0") || index === previous + 1) {
        if (!isNew) onFile("write", path, () => rmSync(path, { force: true }));
        previous = index;
      } else others.push(path);
    }
    return others;
  }

  /** The files that reading the pattern would find, each with what stands for the `*`. */
  #matches(): { path: string; star: string }[] {
    const folder = dirname(this.pattern);
    const [before, after] = basename(this.pattern).split("*") as [string, string];
    const entries = existsSync(folder)
      ? onFile("write", folder, () => readdirSync(folder, { withFileTypes: true }))
      : [];
    return entries.flatMap((entry) => {
      const { name } = entry;
      const fits = name.startsWith(before) && name.endsWith(after) && name.length >= before.length + after.length;
      if (!fits || entry.isDirectory() || (name[0] === "." && before === "") || name.endsWith(".partial")) return [];
      return [{ path: join(folder, name), star: name.slice(before.length, name.length - after.length) }];
    });
  }
}
