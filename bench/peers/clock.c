#include <gprolog.h>
#include <time.h>

PlBool cpu_seconds(double *seconds) {
  *seconds = (double)clock() / CLOCKS_PER_SEC;
  return PL_TRUE;
}
