import { checks } from "../transport/conformance";

export const CONFORMANCE = "test/transport/conformance-program.ts";
export const CONFORMS = { code: 0, stderr: "", stdout: `${Object.keys(checks).length} checks passed\n` };

/** The least of everything, so that channels are full all the time and every long value is split. */
export const TIGHTEST = {
  PARAGANG_BUFFER_SIZE: "256",
  PARAGANG_MPI_MAX_RECEIVES: "1",
  PARAGANG_MPI_MAX_SENDS: "1",
};
