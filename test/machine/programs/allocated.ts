import { spmd } from "paragang";
import { settingsOf } from "../../../actors/gang/internals";
import { together } from "../../../actors/team/team";
import { checkGraphSize } from "../../../src/graph/storage/limits";

await spmd(async (gang) => {
  const refusal = await together(gang, "a size check", (team) => checkGraphSize(team, 1e8)).catch(
    (error) => error.message,
  );
  gang.print(JSON.stringify({ size: gang.size, memory: settingsOf(gang).memory, refusal }));
});
