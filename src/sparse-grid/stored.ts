import { show } from "../../actors/base/checks";
import { ArgumentError, LimitError } from "../../actors/base/errors";
import { FormatError } from "../formats/errors";
import { readJsonDocument } from "../formats/json-document";
import { checkPath, type Path } from "../formats/list-files";
import { PendingFile } from "../formats/output/pending-file";

/** One of this layer's JSON files. Each starts with its `format` and `version`. */
export interface StoredFormat {
  readonly format: string;
  readonly version: number;
}

export function writeStored(path: Path, format: StoredFormat, fields: object): void {
  using file = new PendingFile(undefined, path);
  file.writer.write(`${JSON.stringify({ ...format, ...fields })}\n`);
  file.publish();
}

/** `parse` refuses bad fields with an ArgumentError, which is reported as the file's fault. */
export function readStored<Result>(
  path: Path,
  { format, version }: StoredFormat,
  parse: (fields: Record<string, unknown>) => Result,
): Result {
  const name = checkPath(path);
  const fields = readJsonDocument(name) as Record<string, unknown> | null;
  if (fields?.["format"] !== format) throw new FormatError(name, undefined, `it does not say "format": "${format}"`);
  if (fields["version"] !== version) {
    const reason = `it has format version ${show(fields["version"])}, and this paragang reads version ${version}`;
    throw new FormatError(name, undefined, reason);
  }
  try {
    return parse(fields);
  } catch (error) {
    if (error instanceof ArgumentError || error instanceof LimitError)
      throw new FormatError(name, undefined, error.message);
    throw error;
  }
}
