import { spmd } from "paragang";
import { DArray } from "paragang/containers";
import { openDevices } from "paragang/device";
import { CHECKS, runCheck } from "./conformance";

// Needs two devices, which PoCL offers only if told so before it loads. Prints what each location saw.
const seen = await spmd(async (gang) => {
  using shared = openDevices(gang);
  using devices = openDevices(gang, { share: false });
  if (process.argv[2] === "check") {
    for (const placement of ["split", "copy"]) {
      for (const check of Object.values(CHECKS)) await runCheck(check, gang, devices, placement);
    }
  }
  const a = DArray.filled(gang, 5 * gang.size, 1);
  const planOf = (placement) => {
    devices.place(a, placement);
    devices.upload(a);
    return devices.plan(a).pieces.map(({ device, start, length, bytes }) => [device.index, start, length, bytes]);
  };
  return gang.allGather({
    share: shared.list.map((device) => device.index),
    split: planOf("split"),
    copy: planOf("copy"),
  });
});

console.log(JSON.stringify(seen));
