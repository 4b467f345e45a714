import { exchange } from "../../../actors/team/exchange";
import { together } from "../../../actors/team/team";

export default {
  exchange: (gang, trip) => () =>
    together(gang, "exchange", async (team) => {
      trip();
      await exchange(team, new Map([[(team.rank + 1) % team.size, team.rank]]));
      trip();
    }),
};
