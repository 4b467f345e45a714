import { setDefaultTimeout } from "bun:test";
import { testProperties } from "./properties";

setDefaultTimeout(120_000);
testProperties(1000, 2);
