import { ParagangError } from "../../actors/base/errors";
import { registerClass } from "../../actors/wire/classes";

/** There is no OpenCL library, or it offers no device. */
export class NoOpenCLError extends ParagangError {
  readonly _tag = "NoOpenCLError";
}

/** The call needs `double`, and a device has none. */
export class NoDoublePrecisionError extends ParagangError {
  readonly _tag = "NoDoublePrecisionError";
}

/** A device has no room for a buffer. No container has changed. */
export class DeviceMemoryError extends ParagangError {
  readonly _tag = "DeviceMemoryError";
}

/** A function's source does not compile. */
export class DeviceCompileError extends ParagangError {
  readonly _tag = "DeviceCompileError";
  /** The compiler's output. Line numbers count from the first line of the function's source. */
  readonly log: string;

  constructor(message: string, log: string) {
    super(message);
    this.log = log;
  }
}

/** The driver refused a call. `code` is OpenCL's. */
export class OpenCLError extends ParagangError {
  readonly _tag = "OpenCLError";
  readonly code: number;

  constructor(message: string, code: number) {
    super(message);
    this.code = code;
  }
}

registerClass(NoOpenCLError);
registerClass(NoDoublePrecisionError);
registerClass(DeviceMemoryError);
registerClass(DeviceCompileError);
registerClass(OpenCLError);
