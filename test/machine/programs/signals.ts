// Usage: signals.ts [opencl]. Prints the signals whose listeners still work after MPI or OpenCL has started.
import { spmd } from "paragang";

const SIGNALS = ["SIGUSR1", "SIGUSR2", "SIGHUP", "SIGINT", "SIGTERM"] as const;
const heard = SIGNALS.map((signal) => new Promise((resolve) => process.on(signal, resolve)));

await spmd(async (gang) => {
  if (Bun.argv[2] === "opencl") {
    const [{ DArray }, { openDevices }] = await Promise.all([import("paragang/containers"), import("paragang/device")]);
    using devices = openDevices(gang);
    const sum = { name: "sum", source: "float sum(float a, float b) { return a + b; }" };
    await devices.fold(DArray.filled(gang, 10, 1, { type: Float32Array }), sum, 0);
  }
  for (const signal of SIGNALS) process.kill(process.pid, signal);
  gang.print(JSON.stringify(await Promise.all(heard)));
});
