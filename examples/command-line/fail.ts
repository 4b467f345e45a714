/** Prints why a job failed, on one line, and exits. A mistake in the program itself keeps its stack trace. */
export function exitWithReason(error: unknown): never {
  if (!(error instanceof Error) || error instanceof TypeError || error instanceof ReferenceError) throw error;
  console.error(error.message);
  process.exit(1);
}
