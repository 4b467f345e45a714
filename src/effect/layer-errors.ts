/* Loading these small files registers their classes, so a host gets a layer's errors as such without using the layer. */
import "../../actors/paragraph/errors";
import "../../actors/store/errors";
import "../containers/core/errors";
import "../dataflow/errors";
import "../device/errors";
import "../formats/errors";
import "../linalg/errors";

import type { ParagangError } from "../../actors/base/errors";

type ErrorsOf<Module> = {
  [Name in keyof Module]: Module[Name] extends new (
    ...args: never[]
  ) => infer Instance
    ? Extract<Instance, ParagangError>
    : never;
}[keyof Module];

/** Any error that one of the library's layers raises. */
export type LayerError =
  | ErrorsOf<typeof import("../../actors/paragraph/errors")>
  | ErrorsOf<typeof import("../../actors/store/errors")>
  | ErrorsOf<typeof import("../containers/core/errors")>
  | ErrorsOf<typeof import("../dataflow/errors")>
  | ErrorsOf<typeof import("../device/errors")>
  | ErrorsOf<typeof import("../formats/errors")>
  | ErrorsOf<typeof import("../linalg/errors")>;
