// Prints what this MPI's header says, under the names that the binding uses.
#include <mpi.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#ifdef OPEN_MPI
// Addresses differ from one process to the next, so a handle is given as the symbol that the header makes of it.
#define TEXT(expansion) #expansion
#define EXPANDED(macro) TEXT(macro)
#define HANDLE(name) printf(#name " %s\n", EXPANDED(MPI_##name))
#else
#define HANDLE(name) printf(#name " %d\n", (int)MPI_##name)
#endif
#define NUMBER(name, value) printf(#name " %ld\n", (long)(intptr_t)(value))

int main(void) {
  HANDLE(COMM_WORLD);
  HANDLE(BYTE);
  HANDLE(INFO_NULL);
  HANDLE(ERRORS_RETURN);
  NUMBER(ANY_SOURCE, MPI_ANY_SOURCE);
  NUMBER(COMM_TYPE_SHARED, MPI_COMM_TYPE_SHARED);
  NUMBER(THREAD_FUNNELED, MPI_THREAD_FUNNELED);
  NUMBER(STATUS_IGNORE, MPI_STATUS_IGNORE);
  NUMBER(statusBytes, sizeof(MPI_Status));
  NUMBER(statusSourceOffset, offsetof(MPI_Status, MPI_SOURCE));
  NUMBER(handleBytes, sizeof(MPI_Request));
  _Static_assert(sizeof(MPI_Comm) == sizeof(MPI_Request) && sizeof(MPI_Datatype) == sizeof(MPI_Request), "one width");
  return MPI_STATUSES_IGNORE != MPI_STATUS_IGNORE;
}
