/// <reference types="bun-types" />
import "../../actors/launch/entry";

export { type ComplexTensor, type FourierOptions, fft, type Spectrum } from "./fft";
