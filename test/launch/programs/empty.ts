import { spmd } from "paragang";

await spmd(() => {});
