export { prefault } from "../../actors/base/machine/prefault";
