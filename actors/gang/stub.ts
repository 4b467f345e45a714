type Make = (method: string) => unknown;

const MAKE: unique symbol = Symbol("paragang.make");

const STUB_PROTOTYPE = new Proxy(
  {},
  {
    get(_empty, name, stub: { [MAKE]: Make }) {
      if (typeof name !== "string" || name === "then" || name === "toJSON" || !Object.hasOwn(stub, MAKE))
        return undefined;
      const value = stub[MAKE](name);
      Object.defineProperty(stub, name, { value });
      return value;
    },
  },
);

/**
 * An object with a method of any name, made by `make` on first use and a plain property from then on. It has no
 * `then` or `toJSON`, so that awaiting or printing it calls nothing.
 */
export function makeStub<Stub>(make: Make): Stub {
  return Object.create(STUB_PROTOTYPE, { [MAKE]: { value: make } });
}
