import { decode, encode } from "fast-png";
import { spmd } from "paragang";
import { DMatrix } from "paragang/containers";
import { openDevices } from "paragang/device";
import { kernel } from "paragang/kernel";
import { exitWithReason } from "./command-line/fail";
import { parseCommandLine, refuse } from "./command-line/parse";

const USAGE = `Usage: bun examples/blur.ts IMAGE OUTPUT.png [--sigma 2]

Blurs a PNG, JPEG or WebP image with a Gaussian, on OpenCL devices.

  --sigma  the Gaussian's standard deviation in pixels, above 0 and at most 100`;

const { values: flags, positionals: files } = parseCommandLine(USAGE, { sigma: { type: "string", default: "2" } });
const [input, output] = files;
const sigma = Number(flags.sigma);
if (!input || !output?.endsWith(".png") || files.length > 2) refuse(USAGE, "Give an image, and a .png file to write.");
if (!(sigma > 0 && sigma <= 100)) refuse(USAGE, `--sigma is out of range; got "${flags.sigma}"`);

const radius = Math.ceil(3 * sigma);
const bell = Float32Array.from({ length: 2 * radius + 1 }, (_, k) => Math.exp(-(((k - radius) / sigma) ** 2) / 2));
const total = bell.reduce((sum, weight) => sum + weight);
const weights = bell.map((weight) => weight / total);

// A Gaussian is a blur along the rows followed by one along the columns.
const blurLine = (down: number, right: number) =>
  kernel(
    (at) => {
      let sum = 0;
      for (let k = -radius; k <= radius; k++) sum += weights[k + radius]! * at(k * down, k * right);
      return sum;
    },
    { uses: () => [weights, radius, down, right] },
  );

async function readImage(path: string) {
  try {
    return decode(await new Bun.Image(path).png({ compressionLevel: 0 }).bytes());
  } catch (error) {
    throw new Error(`cannot read ${path} as an image: ${(error as Error).message}`);
  }
}

const summary = await spmd(async (gang) => {
  using devices = openDevices(gang);
  const image = gang.rank === 0 ? await readImage(input) : undefined;
  const { width, height, channels } = await gang.broadcast(
    image && { width: image.width, height: image.height, channels: image.channels },
  );

  for (let channel = 0; channel < channels; channel++) {
    const samples = image && new Float32Array(width * height).map((_, at) => image.data[at * channels + channel]!);
    using plane = await DMatrix.scatter(gang, samples, { shape: [height, width] });
    await devices.mapStencilInPlace(plane, blurLine(0, 1), { radius: [0, radius] });
    await devices.mapStencilInPlace(plane, blurLine(1, 0), { radius: [radius, 0] });
    const blurred = await plane.gather({ flat: true });
    blurred?.forEach((value, at) => {
      image!.data[at * channels + channel] = Math.round(value);
    });
  }

  if (image) await Bun.write(output, encode(image));
  return `Blurred ${width} x ${height} pixels on ${gang.size} locations, with ${devices.list[0]!.name}`;
}).catch(exitWithReason);

console.log(summary);
