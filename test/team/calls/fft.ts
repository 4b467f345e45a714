import { DTensor } from "paragang/containers";
import { fft } from "paragang/fft";

export default {
  "fft of whole lines"(gang) {
    const field = DTensor.generate(gang, [gang.size, 4], (j, i) => j + i);
    return () => fft(field, { axes: [1] });
  },
  // In a transpose, all that hold data are peers. This tensor lies on two locations, however many there are.
  "fft with a transpose"(gang) {
    const field = DTensor.generate(gang, [2, 2], (j, i) => j + i);
    return () => fft(field);
  },
};
