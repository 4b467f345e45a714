/** Stored files hold encoded values, so a change to any number or layout in the codec needs a new version. */
export const CODEC_VERSION = 1;

export const UNDEFINED = 0;
export const NULL = 1;
export const FALSE = 2;
export const TRUE = 3;
export const INT32 = 4;
export const DOUBLE = 5;
export const BIGINT = 6;
export const ASCII = 7;
export const UTF8 = 8;
/** For strings with a lone surrogate, which UTF-8 cannot hold. */
export const UTF16 = 9;
export const ARRAY = 10;
/** An array with holes or named properties. */
export const KEYED_ARRAY = 11;
export const OBJECT = 12;
export const BARE_OBJECT = 13;
export const INSTANCE = 14;
/** An instance of a class that was registered with `encode` and `decode`. */
export const CONVERTED = 15;
export const MAP = 16;
export const SET = 17;
export const DATE = 18;
export const REGEXP = 19;
export const BOXED = 20;
export const ERROR = 21;
export const BINARY = 22;
/** Binary data that travels beside the message. */
export const ATTACHED = 23;
/** An object met before in the same value. */
export const REPEAT = 24;
export const REFERENCE = 25;
export const LOCAL = 26;
/** A Blob or the like, in the engine's own serialisation. */
export const PLATFORM = 27;
/** The encoded value is itself the next attachment. */
export const SPILLED = 28;
/** Tags from here up are the integers from 0. */
export const SMALL_INTEGER = 64;

export const MAX_DEPTH = 2000;
