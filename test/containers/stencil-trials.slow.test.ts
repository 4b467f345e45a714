import { test } from "bun:test";
import { testNeeding } from "../support/needs";
import { tryStencils } from "./stencil-trials";

const MINUTES = 60_000;

test("many random stencils as callbacks", () => tryStencils("callback", 11, 500), 10 * MINUTES);

test(
  "many random stencils tiled in JavaScript",
  () => tryStencils("kernel without a compiler", 12, 1500),
  10 * MINUTES,
);

testNeeding("a C compiler", Bun.which("cc"))(
  "many random stencils as C",
  () => tryStencils("kernel", 13, 300),
  10 * MINUTES,
);
