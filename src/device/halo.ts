import { Neighbours } from "../../actors/team/neighbours";
import type { Team } from "../../actors/team/team";
import type { Layout } from "../containers/core/layout";
import { type HaloRoute, haloPlanOf } from "../containers/stencil/halo-plan";
import type { DeviceBuffer } from "./device";
import { type DeviceArray, newLike } from "./element-types";
import type { Invocation } from "./invocation";
import {
  copyOverlap,
  intersect,
  type Patch,
  type Reach,
  type Rectangle,
  sizeOf,
  stripsAround,
  widen,
} from "./rectangle";
import type { Resident } from "./resident";

/** The piece on one of this location's devices, in the container's indices. */
export interface Site {
  readonly device: number;
  readonly area: Rectangle;
}

/**
 * The cells that go to or come from one peer. `held` has their coordinates at the location that owns them, and `seen`
 * those at the reader. The two differ across a wrapped edge.
 */
interface Parcel {
  readonly values: DeviceArray;
  readonly held: Patch[];
  readonly seen: Patch[];
}

/** The strips around a piece, on the host and on its device. */
interface Frame {
  readonly buffer: DeviceBuffer;
  readonly values: DeviceArray;
  readonly strips: Patch[];
}

export function sitesOf(resident: Resident, layout: Layout): Site[] {
  const sites = resident.pieces.map(({ area }, device) => ({
    device,
    area: { ...area, row: area.row + layout.localRows.start, col: area.col + layout.localCols.start },
  }));
  return sites.filter(({ area }) => sizeOf(area) > 0);
}

function parcelOf({ pieces, length }: HaloRoute, model: DeviceArray): Parcel {
  const values = newLike(model, length);
  const seen = pieces.map(({ box: { start, end }, at }) => {
    const area = { row: start[0]!, col: start[1]!, rows: end[0]! - start[0]!, cols: end[1]! - start[1]! };
    return { area, values: values.subarray(at, at + sizeOf(area)) };
  });
  const held = seen.map((patch, k) => ({
    ...patch,
    area: { ...patch.area, row: pieces[k]!.source[0]!, col: pieces[k]!.source[1]! },
  }));
  return { values, held, seen };
}

/** Carries out the containers' halo plan for a block that lies on devices, whose pieces also read from each other. */
export class DeviceHalo {
  readonly #input: Resident;
  /** The pieces that hold each element once. */
  readonly #holders: readonly Site[];
  readonly #neighbours: Neighbours;
  readonly #outgoing: Parcel[];
  readonly #incoming: Parcel[];
  /** What is read off the devices before a step, and what the frames are filled from. */
  readonly #held: Patch[];
  readonly #seen: Patch[];
  readonly #frames = new Map<number, Frame>();

  constructor(invocation: Invocation, input: Resident, layout: Layout, reach: Reach, wraps: boolean) {
    const plan = haloPlanOf(layout, [reach.rows, reach.cols], [wraps, wraps]);
    const sites = sitesOf(input, layout);
    const peers = plan.outgoing.map(({ peer }) => peer);
    this.#input = input;
    this.#holders = sites.filter(({ device }) => device < input.distinctPieces);
    this.#neighbours = new Neighbours(peers, peers);
    this.#outgoing = plan.outgoing.map((route) => parcelOf(route, input.host));
    this.#incoming = plan.incoming.map((route) => parcelOf(route, input.host));
    const own = parcelOf(plan.own, input.host);
    const between = this.#holders.flatMap((reader) =>
      this.#holders.flatMap((holder) => {
        const area = holder === reader ? undefined : intersect(holder.area, widen(reader.area, reach));
        return area === undefined ? [] : [{ area, values: newLike(input.host, sizeOf(area)) }];
      }),
    );
    this.#held = [...between, ...[own, ...this.#outgoing].flatMap(({ held }) => held)];
    this.#seen = [...between, ...[own, ...this.#incoming].flatMap(({ seen }) => seen)];
    if (this.#seen.length === 0) return;
    for (const { device, area } of sites) {
      const values = newLike(input.host, sizeOf(widen(area, reach)) - sizeOf(area));
      let end = 0;
      const strips = stripsAround(area, reach).map((strip) => {
        end += sizeOf(strip);
        return { area: strip, values: values.subarray(end - sizeOf(strip), end) };
      });
      const buffer = invocation.buffer(invocation.workspace.devices[device]!, values.byteLength);
      this.#frames.set(device, { buffer, values, strips });
    }
  }

  /** None for a piece that has no neighbour. */
  frameOn(device: number): DeviceBuffer | null {
    return this.#frames.get(device)?.buffer ?? null;
  }

  /** Reads what others need, then calls `meanwhile`, whose kernels run while the messages travel. */
  async exchange(team: Team, meanwhile: () => void): Promise<void> {
    for (const patch of this.#held) this.#read(patch);
    meanwhile();
    await this.#neighbours.swap(
      team,
      (k) => this.#outgoing[k]!.values,
      (k) => this.#incoming[k]!.values,
    ).received;
    for (const [device, { buffer, values, strips }] of this.#frames) {
      for (const strip of strips) for (const patch of this.#seen) copyOverlap(patch, strip);
      this.#input.pieces[device]!.device.write(buffer, values);
    }
  }

  #read(patch: Patch): void {
    const { host, pieces, buffers } = this.#input;
    for (const { device, area: held } of this.#holders) {
      const area = intersect(held, patch.area);
      if (area === undefined) continue;
      const values = sizeOf(area) === patch.values.length ? patch.values : newLike(host, sizeOf(area));
      pieces[device]!.device.readRectangle(buffers[device]!, held, area, values);
      if (values !== patch.values) copyOverlap({ area, values }, patch);
    }
  }
}
