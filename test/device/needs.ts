import { listDevices } from "paragang/device";
import { Devices } from "../../src/device/devices";
import { discoverDevices } from "../../src/device/discovery";
import { Workspace } from "../../src/device/workspace";
import { testNeeding } from "../support/needs";

const devices = listDevices();

export const hasOpenCL = devices.length > 0 && devices.every((device) => device.doublePrecision);

export const testWithOpenCL = testNeeding("OpenCL with double precision", hasOpenCL);

/** Settings that make PoCL offer two devices. Its CPU driver was renamed after version 3. */
export const TWO_DEVICES = { POCL_DEVICES: devices[0]?.name.startsWith("cpu") ? "cpu cpu" : "pthread pthread" };

export const testWithPocl = testNeeding(
  "PoCL as the only OpenCL driver",
  hasOpenCL && devices.every((device) => device.platform === "Portable Computing Language"),
);

let workspace: Workspace | undefined;

/** The first device, with one set of programs for all simulated locations. Each build costs 40 ms, even when cached. */
export function sharedDevices() {
  workspace ??= new Workspace([{ device: discoverDevices()[0], budget: 2 ** 28 }], console.warn);
  return new Devices(workspace, () => {});
}
