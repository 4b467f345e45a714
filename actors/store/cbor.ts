// The stored form of a value is described in docs/checkpoints.md.
import type * as CborX from "cbor-x";

/** Marks `[kind, ...parts]` for a value that has no registered tag which cbor-x reads exactly. */
export const FORM = 50027;
export const SHAREABLE = 28;
export const SHARED = 29;
export const FLOAT16_ARRAY = 84;
export const MAP = 259;

export type Tag = CborX.Tag;

/** Stands for -0 in what the encoder is given, since cbor-x writes that number as the integer 0. */
export class NegativeZero {}

function load() {
  // This build needs no native add-on, and does not share its table of tags with a program's own use of cbor-x.
  const { addExtension, Decoder, Encoder, Tag } = require("cbor-x/index-no-eval") as typeof CborX;
  addExtension({
    Class: NegativeZero,
    encode(this: CborX.Options, _: NegativeZero, encode: (value: unknown) => void) {
      this.alwaysUseFloat = true;
      encode(-0);
      this.alwaysUseFloat = false;
    },
  } as never);
  return {
    Tag,
    encoder: new Encoder({ useRecords: false, useTag259ForMaps: false, tagUint8Array: false } as CborX.Options),
    decoder: new Decoder({ useRecords: false, mapsAsObjects: true, copyBuffers: true }),
  };
}

let loaded: ReturnType<typeof load> | undefined;

export function cbor(): ReturnType<typeof load> {
  loaded ??= load();
  return loaded;
}
