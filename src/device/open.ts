import { parseBytes } from "../../actors/base/bytes";
import { checkFlag, checkFunction, checkOptions } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import type { Gang } from "../../actors/gang/gang";
import { StorageSlot } from "../../actors/location/storage";
import { checkGang } from "../containers/core/create";
import { warnOnce } from "../formats/warn";
import { Devices } from "./devices";
import { discoverDevices, type FoundDevice } from "./discovery";
import type { OpenOptions } from "./options";
import { Workspace } from "./workspace";

const stillOpen = new StorageSlot(() => new Set<Workspace>(), {
  dispose(workspaces) {
    for (const workspace of workspaces) workspace.close();
  },
});

function choose(select: OpenOptions["select"]): FoundDevice[] {
  const all = discoverDevices();
  if (select === undefined) {
    const accelerators = all.filter(({ info }) => info.kind !== "cpu");
    return accelerators.length > 0 ? accelerators : all;
  }
  checkFunction("openDevices: select", select);
  const chosen = all.filter(({ info }) => select(info));
  if (chosen.length > 0) return chosen;
  const offered = all.map(({ info }) => `${info.index}: ${info.name} (${info.kind})`).join(", ");
  throw new ArgumentError(`openDevices: select accepts none of this host's devices, which are ${offered}`);
}

/** A GPU keeps some of the memory that it reports for contexts, programs and the display. */
const usableMemory = (reported: number) => reported - Math.min(reported / 8, 2 ** 30);

/** Nested gangs use the same hardware, so the outermost counts. */
const locationsOnHost = (gang: Gang): number => (gang.parent ? locationsOnHost(gang.parent) : gang.hostRanks.length);

/**
 * Local. Opens this location's share of the host's OpenCL devices. They are dealt to the locations in turn; with fewer
 * devices than locations, several locations use each. Throws NoOpenCLError if the host has none.
 */
export function openDevices(gang: Gang, options: OpenOptions = {}): Devices {
  checkGang("openDevices", gang);
  checkOptions("openDevices", options, ["select", "share", "memory"]);
  const share = checkFlag("openDevices: share", options.share, true);
  const memory = options.memory === undefined ? undefined : parseBytes("openDevices: memory", options.memory);
  const chosen = choose(options.select);
  const locations = locationsOnHost(gang);
  const hands = share ? Math.min(locations, chosen.length) : 1;
  const own = chosen.filter((_, index) => index % hands === gang.location.localIndex % hands);
  const users = Math.ceil(locations / hands);

  const workspace = new Workspace(
    own.map((device) => ({ device, budget: memory ?? Math.floor(usableMemory(device.info.memory) / users) })),
    (warning) => warnOnce(gang, warning),
  );
  const open = gang.storage.get(stillOpen).add(workspace);
  return new Devices(workspace, () => open.delete(workspace));
}
