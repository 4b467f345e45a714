export { balanced, blocked, nestedBlocked, onlyOnce, perLocation } from "./flat";
export { nearestPowerOfTwo, onlyNearestPowerOfTwo, reduceToPowerOfTwo } from "./powers";
export { binomialTree, reverseTree, tree } from "./trees";
