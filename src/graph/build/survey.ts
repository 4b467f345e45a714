import type { Team } from "../../../actors/team/team";
import { type Adjacency, type EdgeSurvey, greatestDegree } from "../storage/shard";

/** Collective. */
export function surveyEdges(team: Team, rows: Adjacency): Promise<EdgeSurvey> {
  const own = { greatestDegree: greatestDegree(rows), ...surveyWeights(rows.weights ?? new Float64Array(0)) };
  return team.agree(own, (some, other) => ({
    greatestDegree: Math.max(some.greatestDegree, other.greatestDegree),
    lightestWeight: Math.min(some.lightestWeight, other.lightestWeight),
    hasNegativeWeight: some.hasNegativeWeight || other.hasNegativeWeight,
  }));
}

function surveyWeights(weights: Float64Array) {
  let lightestWeight = Number.POSITIVE_INFINITY;
  let hasNegativeWeight = false;
  for (let edge = 0; edge < weights.length; edge++) {
    const weight = weights[edge]!;
    if (weight >= lightestWeight) continue;
    if (weight > 0) lightestWeight = weight;
    else if (weight < 0) hasNegativeWeight = true;
  }
  return { lightestWeight, hasNegativeWeight };
}
