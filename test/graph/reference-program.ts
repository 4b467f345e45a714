import { spmd } from "paragang";
import { checkGraphalytics, measureKnownGraphs } from "./reference";

const report = await spmd(async (gang) => [gang.size, await checkGraphalytics(gang), await measureKnownGraphs(gang)]);
console.log(JSON.stringify(report));
