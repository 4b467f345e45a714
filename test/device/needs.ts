import { listDevices } from "paragang/device";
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
