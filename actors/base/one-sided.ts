/**
 * Counts the remote calls and one-sided accesses that have begun. A callback that begins one may return its promise,
 * since a fence waits for that work anyway. The count is only compared before and after a synchronous call, so
 * simulated locations may share it.
 */
export const oneSidedCalls = { begun: 0 };
