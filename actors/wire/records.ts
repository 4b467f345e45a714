/*
 * A frame is a run of records. A record starts with two 32-bit words, its kind with flags and its length in bytes,
 * goes on with the words listed here, and ends with a payload. Records are padded to 8 bytes.
 */

/** Gives a number to a gang's or a method's name, for this channel. Words: number, unused. Payload: the name. */
export const NAME = 0;
/** Announces bulk bytes, and ends its frame. Words: binary kind, gang or -1, tag, unused; then the length, a double. */
export const BULK = 1;
/** A message to one of the runtime's services. Words: port, unused. */
export const SIGNAL = 2;
/** A point-to-point message. Words: gang, tag, two unused. */
export const MESSAGE = 3;
/** One step of a collective. Words: gang, sequence number, signature, unused. */
export const COLLECTIVE = 4;
/** Calls of one method; see the `CALLS_` words. Payload: each call's arguments. */
export const CALLS = 5;
/** The outcome of a call. Words: call number, unused. */
export const REPLY = 6;

export const KIND_MASK = 0xff;
/** The payload is raw doubles, not encoded values. */
export const NUMERIC = 0x100;
/** A reply carries what was thrown. */
export const FAILED = 0x200;

export const SHORT_HEADER = 16;
export const MESSAGE_HEADER = 24;
export const BULK_RECORD = 32;

export const CALLS_GANG = 2;
/** The gang whose fence counts these calls, or -1. */
export const CALLS_CHARGED = 3;
export const CALLS_EPOCH = 4;
export const CALLS_FENCES = 5;
export const CALLS_METHOD = 6;
export const CALLS_COUNT = 7;
/** Arguments per call, when they are numeric. */
export const CALLS_ARITY = 8;
/** The first call's number, the others following on; 0 for one-way calls. */
export const CALLS_REPLY = 9;
/** The number to acknowledge once the call and all that it caused have finished, or 0. */
export const CALLS_RECEIPT = 10;
/** Sums up what the caller has registered at the epoch. */
export const CALLS_MARK = 11;
export const CALLS_HEADER = 48;
