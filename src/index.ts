/// <reference types="bun-types" />
export type { ByteSize } from "../actors/base/bytes";
export * from "../actors/base/errors";
export type { NumberArray, TypedArray } from "../actors/base/typed-array";
export type { Defined } from "../actors/gang/define";
export type { Gang, Operator } from "../actors/gang/gang";
export type { Handle, OneWay, Remote, RemoteAll } from "../actors/gang/handle";
export { type SpmdOptions, spmd } from "../actors/launch/spmd";
export type { LocationInfo } from "../actors/location/location";
export { type LocationStorage, StorageSlot } from "../actors/location/storage";
export { type ClassOptions, registerClass } from "../actors/wire/classes";
