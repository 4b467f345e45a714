import { describe, expect, test as plainTest } from "bun:test";
import { costOf, LAYERS } from "./table";

// From 64 to 1,024 locations, log P grows by two thirds, and P sixteenfold.
for (const { layer, calls, test = plainTest } of LAYERS) {
  describe(layer, () => {
    for (const [name, entry] of calls) {
      test(`${name} stays cheap on 1,024 locations`, async () => {
        const [few, many] = [await costOf(entry, 64), await costOf(entry, 1024)];
        expect(many.frames).toBeLessThan(2.5 * few.frames + 4);
        expect(many.peers).toBeLessThan(2.5 * few.peers + 4);
      });
    }
  });
}
