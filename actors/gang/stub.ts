/**
 * An object with a method of any name, made by `make` on first use and a plain property from then on. It has no
 * `then`, so that it is not taken for a promise.
 */
export function makeStub<Stub>(make: (method: string) => unknown): Stub {
  const maker = new Proxy(
    {},
    {
      get(_empty, name, stub) {
        if (typeof name !== "string" || name === "then") return undefined;
        const value = make(name);
        Object.defineProperty(stub, name, { value });
        return value;
      },
    },
  );
  return Object.create(maker);
}
