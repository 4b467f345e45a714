export * from "../../effect/programs/service";
export { Ledger } from "./ledger";
export { countTo, Lively } from "./lively";
