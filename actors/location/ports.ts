/** The runtime's services, as a signal addresses them. */
export const Port = {
  /** Asks a peer to compare the collective that it is in with ours. */
  collectiveCheck: 0,
  release: 1,
  stallReport: 2,
  stallConfirm: 3,
  /** From a location to its supervisor. */
  report: 4,
  /** Tells a team that its call has failed. */
  alarm: 5,
  actorCall: 6,
  actorReply: 7,
  actorCancel: 8,
  trace: 9,
  reductionFailed: 13,
  /** The judge of stalls asks whether a location has moved, and hears the answer. */
  hangSurvey: 14,
  hangAnswer: 15,
  taskBatch: 20,
  taskResults: 21,
  taskCancel: 22,
} as const;
