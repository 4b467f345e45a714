import { test } from "bun:test";
import { checkRandomPrograms } from "./random-programs";

test("10,000 random programs keep their order, lose nothing and never leave a fence early", () =>
  checkRandomPrograms(10_000));
