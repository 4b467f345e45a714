/// <reference types="bun-types" />
import "../../actors/launch/entry";

export { normal, uniform } from "./distributions";
