type MethodNames<Target> = {
  [Key in keyof Target]: Target[Key] extends (...args: never[]) => unknown ? Key : never;
}[keyof Target] &
  string;

/** An object's methods, each resolving to what it returned. */
export type Remote<Target> = {
  readonly [Key in MethodNames<Target>]: Target[Key] extends (...args: infer Args) => infer Result
    ? (...args: Args) => Promise<Awaited<Result>>
    : never;
};

/** An object's methods, each resolving to the results of several targets. */
export type RemoteAll<Target> = {
  readonly [Key in MethodNames<Target>]: Target[Key] extends (...args: infer Args) => infer Result
    ? (...args: Args) => Promise<Awaited<Result>[]>
    : never;
};

/** An object's methods, with no reply. */
export type OneWay<Target> = {
  readonly [Key in MethodNames<Target>]: Target[Key] extends (...args: infer Args) => unknown
    ? (...args: Args) => void
    : never;
};

/**
 * Stands for the objects that the members of a gang registered together. It can be sent, also out of its gang;
 * ranks are always that gang's. Calls from one location to another start in the order made.
 *
 * Disposing it does not wait. Once every member has, the object is unregistered, and disposed if it is disposable.
 */
export interface Handle<Target> extends Disposable {
  /** This location's own object. */
  readonly local: Target;
  /** A small number that error messages use. After `unregister` and a fence, it goes to a new object. */
  readonly id: number;
  /** Calls with a reply. What the method throws, the caller gets. */
  at(rank: number): Remote<Target>;
  /** One-way calls, aggregated. What the method throws ends the job. */
  tell(rank: number): OneWay<Target>;
  /** Calls every member, this one too, and resolves to the results by rank. */
  atAll(): RemoteAll<Target>;
  tellAll(): OneWay<Target>;
  /** Local. Calls that are running here, or that arrive later, fail with a DisposedError: fence first. */
  unregister(): void;
}
