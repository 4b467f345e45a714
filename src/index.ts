/// <reference types="bun-types" />
import "../actors/launch/entry";

export { actorGroup } from "../actors/actor/group";
export type { RemoteStream } from "../actors/actor/results/types";
export { actorsOf } from "../actors/actor/system";
export type {
  ActorContext,
  ActorExit,
  ActorGroup,
  ActorHooks,
  ActorRef,
  Actors,
  ActorTimer,
  GroupOptions,
  RestartPolicy,
  SpawnOptions,
} from "../actors/actor/types";
export type { ByteSize } from "../actors/base/bytes";
export * from "../actors/base/errors";
export type { CallLimits } from "../actors/base/limits";
export type { NumberArray, TypedArray } from "../actors/base/typed-array";
export type { Defined } from "../actors/gang/define";
export type { Gang, Operator, RecvOptions, RootOptions, TagOptions } from "../actors/gang/gang";
export type { Handle, OneWay, Remote, RemoteAll } from "../actors/gang/handle";
export { launch } from "../actors/launch/launch";
export { once } from "../actors/launch/once";
export type { LaunchOptions, Pool } from "../actors/launch/pool-types";
export { type SpmdOptions, spmd } from "../actors/launch/spmd";
export type { LocationInfo } from "../actors/location/location";
export { type LocationStorage, StorageSlot } from "../actors/location/storage";
export { StorageError } from "../actors/store/errors";
export type { MapOptions, StreamOptions, TaskOptions } from "../actors/tasks/options";
export type { ClassOptions } from "../actors/wire/classes";
export { registerClass } from "../actors/wire/classes";
export { FileError, FormatError } from "./formats/errors";
