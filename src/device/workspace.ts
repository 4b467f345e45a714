import { ArgumentError, DisposedError } from "../../actors/base/errors";
import type { Layout } from "../containers/core/layout";
import type { OwnedStore } from "../containers/core/store";
import { Device } from "./device";
import type { FoundDevice } from "./discovery";
import type { DeviceArray } from "./element-types";
import { assemble, Program, type ProgramText } from "./program";
import { type BlockShape, Resident } from "./resident";

export interface Allotment {
  readonly device: FoundDevice;
  /** The bytes of its memory that this location may use. */
  readonly budget: number;
}

export function shapeOf({ localRows, localCols, dimensions }: Layout): BlockShape {
  return { rows: localRows.size, cols: localCols.size, dimensions };
}

/** A location's open devices, with the programs compiled for them and the containers that lie on them. */
export class Workspace {
  readonly devices: readonly Device[];
  readonly warn: (warning: string) => void;
  readonly #programs = new Map<string, Program[]>();
  /** The least recently used comes first. */
  readonly #residents = new Set<Resident>();
  readonly #abandoned = new FinalizationRegistry<Resident>((resident) => resident.free());
  #closed = false;

  constructor(allotments: readonly Allotment[], warn: (warning: string) => void) {
    this.warn = warn;
    this.devices = allotments.map(({ device, budget }) => new Device(device, budget, () => this.#evictOne()));
  }

  checkOpen(call: string): void {
    if (this.#closed) throw new DisposedError(`${call}: the devices were used after dispose()`);
  }

  /** The program on each device, compiled the first time that its text is seen. */
  programs(text: ProgramText): Program[] {
    const key = assemble(text);
    const programs = this.#programs.get(key) ?? [];
    this.#programs.set(key, programs);
    for (const device of this.devices.slice(programs.length)) programs.push(new Program(device, text));
    return programs;
  }

  /** A copy that belongs to no container. The caller frees it. */
  temporary(shape: BlockShape, host: DeviceArray): Resident {
    return new Resident(this.devices, shape, host, (resident) => {
      this.#residents.delete(resident);
      this.#abandoned.unregister(resident);
    });
  }

  /** A container's copy on these devices. If it lay on others, it comes back from those first. */
  residentOf(store: OwnedStore<number>): Resident {
    const host = store.host as DeviceArray;
    let resident = store.device as Resident | undefined;
    if (resident === undefined || resident.host !== host || !this.#residents.delete(resident)) {
      if (resident?.users)
        throw new ArgumentError("a container is still in use on other devices; await that call first");
      resident?.download();
      resident?.free();
      resident = this.temporary(shapeOf(store.layout), host);
      store.device = resident;
      this.#abandoned.register(store.part, resident, resident);
    }
    this.#residents.add(resident);
    return resident;
  }

  /** Brings every container's data back to the host, and releases the rest. */
  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    for (const resident of this.#residents) {
      resident.download();
      resident.free();
    }
    for (const program of [...this.#programs.values()].flat()) program.release();
    for (const device of this.devices) device.close();
  }

  #evictOne(): boolean {
    const withSpare = this.#residents.values().find(({ spare }) => spare !== undefined);
    withSpare?.dropSpare();
    if (withSpare) return true;
    const idle = this.#residents.values().find(({ users, buffers }) => users === 0 && buffers.length > 0);
    idle?.evict();
    return idle !== undefined;
  }
}
