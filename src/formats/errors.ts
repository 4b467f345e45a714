import { ParagangError } from "../../actors/base/errors";
import { registerClass } from "../../actors/wire/classes";

/** A file's content is malformed or ambiguous. The message starts with `file:line:` where there is a line. */
export class FormatError extends ParagangError {
  readonly _tag = "FormatError";
  readonly file: string;
  /** Counted from 1. */
  readonly line: number | undefined;

  constructor(file: string, line: number | undefined, reason: string) {
    super(`${file}${line === undefined ? "" : `:${line}`}: ${reason}`);
    this.file = file;
    this.line = line;
  }
}
registerClass(FormatError, { name: "FormatError" });

/** A file cannot be found, read or written. */
export class FileError extends ParagangError {
  readonly _tag = "FileError";
  readonly file: string;
  /** The system's code, such as `ENOENT` or `ENOSPC`. */
  readonly code: string;

  constructor(action: "read" | "write", file: string, code: string, reason = REASONS[code] ?? code) {
    super(`cannot ${action} ${file}: ${reason}`);
    this.file = file;
    this.code = code;
  }
}
registerClass(FileError, { name: "FileError" });

const REASONS: Record<string, string> = {
  ENOENT: "no such file or folder",
  ENOTDIR: "a part of the path is not a folder",
  EISDIR: "it is a folder",
  EACCES: "permission denied",
  EPERM: "permission denied",
  EROFS: "the file system is read-only",
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the file would pass the largest size allowed",
  EMFILE: "too many files are open; raise the limit with ulimit -n",
  ENAMETOOLONG: "the name is too long",
};

/** Runs system calls on `file`, and turns their failure into a FileError. */
export function onFile<Result>(action: "read" | "write", file: string, calls: () => Result): Result {
  try {
    return calls();
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (syscall === undefined || code === undefined) throw error;
    throw new FileError(action, file, code);
  }
}

/** Text from a file, quoted and cut short, for a message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 57)}...` : text);
}
