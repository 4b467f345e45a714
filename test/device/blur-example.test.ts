import { expect } from "bun:test";
import { readFileSync } from "node:fs";
import { decode, encode } from "fast-png";
import { testNeeding } from "../support/needs";
import { MPI_LAUNCHERS, runProgram } from "../support/processes";
import { scratch } from "../support/scratch";
import { hasOpenCL, testWithOpenCL } from "./needs";

const [WIDTH, HEIGHT] = [21, 14];
const clamp = (value, length) => Math.max(0, Math.min(length - 1, value));
const sample = (x, y, channel) => ((x + channel) % 7 < 3 !== y < 6 ? 250 : 10 * channel);

/** The two-dimensional Gaussian of sigma 1, straight from its definition. */
function blurred(x, y, channel) {
  let [sum, total] = [0, 0];
  for (let down = -3; down <= 3; down++) {
    for (let right = -3; right <= 3; right++) {
      const weight = Math.exp(-(down ** 2 + right ** 2) / 2);
      sum += weight * sample(clamp(x + right, WIDTH), clamp(y + down, HEIGHT), channel);
      total += weight;
    }
  }
  return sum / total;
}

async function checkBlur(options) {
  using folder = scratch();
  const data = new Uint8Array(WIDTH * HEIGHT * 3).map((_, at) =>
    sample(Math.floor(at / 3) % WIDTH, Math.floor(at / 3 / WIDTH), at % 3),
  );
  const args = [
    folder.file("in.png", encode({ width: WIDTH, height: HEIGHT, channels: 3, data })),
    folder.file("out.png"),
    "--sigma",
    "1",
  ];
  const { code, stderr } = await runProgram("examples/blur.ts", { args, ...options });
  expect([code, stderr]).toEqual([0, ""]);
  const image = decode(readFileSync(args[1]));
  const errors = Array.from(data, (_, at) => {
    const [pixel, channel] = [Math.floor(at / 3), at % 3];
    return Math.abs(
      image.data[pixel * image.channels + channel] - blurred(pixel % WIDTH, Math.floor(pixel / WIDTH), channel),
    );
  });
  expect(Math.max(...errors)).toBeLessThan(0.501);
}

// This one is first, since with an empty cache every process of a job compiles the same programs.
testWithOpenCL("the example blurs an image on one process", () => checkBlur({ locations: 1 }));

testWithOpenCL("and on three", () => checkBlur({ locations: 3 }));

testNeeding("OpenCL and Open MPI", hasOpenCL && Bun.which(MPI_LAUNCHERS.openmpi))("and under MPI", () =>
  checkBlur({ mpi: "openmpi" }),
);
