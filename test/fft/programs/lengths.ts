// Prints the shapes whose transforms differ from the definition, or which the inverse does not restore.
import { spmd } from "paragang";
import { fft } from "paragang/fft";
import { definition, errorOf, signalOf, tensorOf } from "../oracle";

const LENGTHS = [1, 2, 3, 4, 5, 7, 8, 9, 11, 13, 16, 17, 19, 30, 32, 34, 37, 77, 128];
// The last three need several strips, several parts, and lines that are taken one by one.
const SHAPES = [...LENGTHS.flatMap((n) => [[n], [11, n], [n, 11]]), [64, 270], [7, 70, 72], [4100]];

await spmd(async (gang) => {
  const wrong = [];
  for (const shape of SHAPES) {
    const signal = signalOf(shape);
    using spectrum = await fft(tensorOf(gang, shape, signal));
    using restored = await fft(spectrum, { inverse: true });
    const error = Math.max(await errorOf(spectrum, definition(signal, shape)), await errorOf(restored, signal));
    if (!(error < 1e-13)) wrong.push(shape);
  }
  gang.print(`wrong: ${JSON.stringify(wrong)}`);
});
