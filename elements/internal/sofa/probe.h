/* Each tries a library on a file of some size, in a child process. The answer
 * is 1 or 0, or -1 with errno if there can be no child. */
#pragma once

#include "netcdf.h"

/* Whether it reads the variables with some names, each of which ends in a zero, as does their list. */
int probe_netcdf(const netcdf *nc, void *file, size_t size, const char *names, double max_values);

/* Whether mysofa_load returns, with or without an error. */
int probe_mysofa(void *load, const char *path, size_t size);
