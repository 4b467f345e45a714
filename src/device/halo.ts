import type { Gang } from "../../actors/gang/gang";
import type { Layout } from "../containers/core/layout";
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

/** A piece of some location's, in the container's indices. */
export interface Site {
  readonly rank: number;
  readonly device: number;
  readonly area: Rectangle;
  /** False for the further copies of a block, which others need not read. */
  readonly supplies: boolean;
}

/** Elements that one piece holds at `source` and another reads at `target`. The two differ only across a wrapped edge. */
interface Route {
  readonly from: Site;
  readonly to: Site;
  readonly source: Rectangle;
  readonly target: Rectangle;
}

interface Frame {
  readonly buffer: DeviceBuffer;
  readonly values: DeviceArray;
  readonly strips: Patch[];
}

export function sitesOf(resident: Resident, layout: Layout): Site[] {
  const sites = resident.pieces.map(({ area }, device) => ({
    rank: layout.rank,
    device,
    area: { ...area, row: area.row + layout.localRows.start, col: area.col + layout.localCols.start },
    supplies: device < resident.distinctPieces,
  }));
  return sites.filter(({ area }) => sizeOf(area) > 0);
}

/** The whole multiples of `length` by which a stencil of this radius can see an axis shifted. */
function shiftsOf(length: number, radius: number, wraps: boolean): number[] {
  const turns = wraps ? Math.ceil(radius / length) : 0;
  return Array.from({ length: 2 * turns + 1 }, (_, k) => (k - turns) * length);
}

function routesBetween(from: Site, to: Site, layout: Layout, reach: Reach, wraps: boolean): Route[] {
  const routes: Route[] = [];
  for (const down of shiftsOf(layout.rows.length, reach.rows, wraps)) {
    for (const right of shiftsOf(layout.cols.length, reach.cols, wraps)) {
      const image = { ...from.area, row: from.area.row + down, col: from.area.col + right };
      const target = intersect(image, widen(to.area, reach));
      if (target === undefined || intersect(image, to.area) !== undefined) continue;
      routes.push({ from, to, target, source: { ...target, row: target.row - down, col: target.col - right } });
    }
  }
  return routes;
}

/** Moves the elements that pieces read from each other: off the devices, between locations, and into the frames. */
export class Halo {
  readonly #team: Gang;
  readonly #input: Resident;
  readonly #outgoing: Route[];
  readonly #incoming: Route[];
  readonly #frames = new Map<number, Frame>();

  /** `sites` are those of all locations that share the container out, in the same order on each. */
  constructor(
    invocation: Invocation,
    team: Gang,
    input: Resident,
    layout: Layout,
    sites: readonly Site[],
    reach: Reach,
    wraps: boolean,
  ) {
    const isOwn = (site: Site) => site.rank === team.rank;
    const routes = sites
      .filter((site) => site.supplies)
      .flatMap((from) =>
        sites.flatMap((to) => (isOwn(from) || isOwn(to) ? routesBetween(from, to, layout, reach, wraps) : [])),
      );
    this.#team = team;
    this.#input = input;
    this.#outgoing = routes.filter((route) => isOwn(route.from));
    this.#incoming = routes.filter((route) => isOwn(route.to));
    for (const { device, area } of new Set(this.#incoming.map((route) => route.to))) {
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
  async exchange(meanwhile: () => void): Promise<void> {
    const team = this.#team;
    const { host, pieces, buffers } = this.#input;
    const read = new Map<Route, DeviceArray>();
    for (const route of this.#outgoing) {
      const { device, area } = route.from;
      const values = newLike(host, sizeOf(route.source));
      pieces[device]!.device.readRectangle(buffers[device]!, area, route.source, values);
      read.set(route, values);
    }
    meanwhile();
    const leaving = this.#outgoing.filter((route) => route.to.rank !== team.rank);
    await Promise.all([
      ...this.#incoming.map(async (route) => {
        const values = read.get(route) ?? (await team.recv<DeviceArray>(route.from.rank));
        for (const strip of this.#frames.get(route.to.device)!.strips)
          copyOverlap({ area: route.target, values }, strip);
      }),
      ...leaving.map((route) => team.send(route.to.rank, read.get(route))),
    ]);
    for (const [device, { buffer, values }] of this.#frames) pieces[device]!.device.write(buffer, values);
  }
}
