import { checkInteger } from "../../base/checks";
import { ArgumentError } from "../../base/errors";
import { decodeStored } from "../../store/decode";
import { encodeStored } from "../../store/encode";
import { StorageError } from "../../store/errors";
import { copyValue } from "../../wire/copy";
import type { Address, Letter } from "../exchange";
import type { Courier } from "./courier";
import type { StateRecord } from "./records";

/** All of a state is encoded after each message, so one that is larger would make its actor useless. */
const LARGEST_STATE = 2 ** 26;
const NOTHING = new Uint8Array();

interface DurableClass {
  readonly version?: unknown;
  migrate?(state: unknown, version: number): unknown;
}

/** Keeps the `state` of one instance of a durable actor, and holds back its answers until that is on disk. */
export class DurableState {
  readonly #courier: Courier;
  readonly #actor: Address;
  readonly #instance: { state: unknown };
  readonly #version: number;
  readonly #onUnsaved: (error: unknown) => void;
  /**
   * The latest state that was sent to be saved, and the promise of that save while it lasts. A rejected promise is
   * kept.
   */
  #latest: Uint8Array = NOTHING;
  #saving: Promise<void> | undefined;

  constructor(courier: Courier, actor: Address, instance: object, onUnsaved: (error: unknown) => void) {
    if (!("state" in instance)) {
      throw new ArgumentError(`${actor.type} cannot be durable, since it has no public field "state" to keep`);
    }
    this.#courier = courier;
    this.#actor = actor;
    this.#instance = instance;
    this.#onUnsaved = onUnsaved;
    this.#version = checkInteger(`${actor.type}.version`, this.#class.version ?? 1, 0, 2 ** 32 - 1);
  }

  get #class(): DurableClass {
    return this.#instance.constructor as DurableClass;
  }

  /** Replaces the state that the constructor gave with the saved one, if there is one. `settle` runs an Effect. */
  async restore(settle: (result: unknown) => unknown): Promise<void> {
    const { exchange } = this.#courier;
    const { id, type } = this.#actor;
    const saved = await exchange.ask<StateRecord | undefined>(exchange.system(), "loadState", [id]);
    if (saved === undefined) return;
    const refuse = (fault: string) => new StorageError("version", `the state of "${saved.name}" was saved by ${fault}`);
    if (saved.type !== type) throw refuse(`a ${saved.type}, not a ${type}; export the class under its old name too`);
    const state = decodeStored(saved.state);
    if (saved.version === this.#version) {
      this.#instance.state = state;
      this.#latest = new Uint8Array(saved.state);
      return;
    }
    const versions = `version ${saved.version} of ${type}, and this is version ${this.#version}`;
    if (saved.version > this.#version) throw refuse(`${versions}, which is older`);
    if (typeof this.#class.migrate !== "function") throw refuse(`${versions}; add a static migrate(state, version)`);
    this.#instance.state = await settle(this.#class.migrate(state, saved.version));
    if (this.#instance.state === undefined) throw refuse(`${versions}, whose migrate returned no new state`);
  }

  answer(letter: Letter, value: unknown): void {
    let reply: unknown;
    try {
      // Later messages may change what the reply refers to, before it is sent.
      if (letter.number !== 0) reply = copyValue(value, "result");
    } catch (error) {
      this.refuse(letter, error);
      return;
    }
    this.#onceSaved(letter, () => this.#courier.exchange.answer(letter, reply));
  }

  refuse(letter: Letter, error: unknown): void {
    this.#onceSaved(letter, () => this.#courier.exchange.refuse(letter, error));
  }

  #onceSaved(letter: Letter, reply: () => void): void {
    const unsaved = (error: unknown) => {
      this.#courier.exchange.refuse(letter, error);
      this.#onUnsaved(error);
    };
    try {
      const saving = this.save();
      if (saving === undefined) reply();
      else saving.then(reply, unsaved);
    } catch (error) {
      unsaved(error);
    }
  }

  /** Gives a promise unless the state as it is now is already on disk. Throws if it cannot be stored. */
  save(): Promise<void> | undefined {
    const { id, type } = this.#actor;
    const { state } = this.#instance;
    const bytes = state === undefined ? NOTHING : encodeStored(state, `${type}.state`);
    if (Buffer.compare(bytes, this.#latest) === 0) return this.#saving;
    if (bytes.length > LARGEST_STATE) {
      throw new StorageError("value", `cannot store ${type}.state: it takes over 64 MiB; spread it over more actors`);
    }
    // The encoder's result is a view of a larger buffer.
    this.#latest = new Uint8Array(bytes);
    const saving = this.#courier.send([id, this.#version, this.#latest]);
    if (saving === this.#saving) return saving;
    this.#saving = saving;
    const forget = () => {
      if (this.#saving === saving) this.#saving = undefined;
    };
    saving.then(forget, () => {});
    return saving;
  }

  /** Resolves once nothing is on its way to the disk any more. */
  async settled(): Promise<void> {
    await this.#saving?.catch(() => {});
  }
}
