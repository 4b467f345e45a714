import { expect } from "bun:test";
import { runProgram } from "../support/processes";
import { sweep } from "../support/sweep";
import { CHECKS, runCheck } from "./conformance";
import { sharedDevices, TWO_DEVICES, testWithOpenCL, testWithPocl } from "./needs";

for (const [name, check] of Object.entries(CHECKS)) {
  testWithOpenCL(`${name} match the CPU's`, () =>
    sweep((gang) => runCheck(check, gang, sharedDevices()), undefined, {
      counts: name === "stencils" ? [1, 2, 3, 4] : [1, 2, 3],
    }),
  );
}

async function onTwoDevices(locations, args = []) {
  const { stdout, stderr, code } = await runProgram("test/device/two-devices.ts", {
    locations,
    args,
    env: TWO_DEVICES,
  });
  expect([code, stderr]).toEqual([0, ""]);
  return JSON.parse(stdout);
}

testWithPocl("two processes with two devices each match the CPU, split and copied, and show their plans", async () => {
  const plans = {
    split: [
      [0, 0, 3, 24],
      [1, 3, 2, 16],
    ],
    copy: [
      [0, 0, 5, 40],
      [1, 0, 5, 40],
    ],
  };
  expect(await onTwoDevices(2, ["check"])).toEqual([
    { share: [0], ...plans },
    { share: [1], ...plans },
  ]);
});

testWithPocl("the locations of a host share its devices out", async () => {
  expect((await onTwoDevices(1)).map(({ share }) => share)).toEqual([[0, 1]]);
  expect((await onTwoDevices(3)).map(({ share }) => share)).toEqual([[0], [1], [0]]);
});
