import { DArray } from "paragang/containers";
import { sharedDevices, testWithOpenCL } from "../../device/needs";

export const test = testWithOpenCL;

const sum = { name: "sum", source: "double sum(double a, double b) { return a + b; }" };
const shift = { name: "shift", source: "double shift(Window w) { return at(w, 1); }" };

/** The user's code runs on the devices, so nothing trips here; test/device has their failures. */
const onDevices = (call) => (gang) => {
  const devices = sharedDevices();
  const a = DArray.generate(gang, 2 * gang.size, (i) => i);
  const other = DArray.generate(gang, 2 * gang.size, (i) => i, { distribution: "cyclic" });
  return () => call(devices, a, other);
};

export default {
  "devices.zip": onDevices((devices, a, other) => devices.zip(a, other, sum)),
  "devices.fold": onDevices((devices, a) => devices.fold(a, sum)),
  "devices.mapStencilInPlace": onDevices((devices, a) => devices.mapStencilInPlace(a, shift, { steps: 2 })),
};
