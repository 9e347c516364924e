/* On some damaged files, libmysofa never returns and the netCDF library crashes. So a child
 * process reads a file first. No Go can run there, which is why this is C. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "probe.h"

/* A child has this much of the processor's time, and clock_factor times as much on the clock in case it is stuck. */
enum { least_seconds = 4, bytes_a_second = 4 << 20, clock_factor = 30 };

static int read_variable(netcdf *nc, int id, int v, double max_values) {
  int count, dimensions[most_dimensions];
  double values = 1;
  size_t size;
  if (describe_variable(nc, id, v, &count, dimensions)) return 0;
  for (int i = 0; i < count; i++) {
    if (describe_dimension(nc, id, dimensions[i], NULL, &size)) return 0;
    values *= size;
  }
  measure_attribute(nc, id, v, "Type", &size); /* the first that is asked for loads them all */
  if (values == 0 || values > max_values) return 1;
  float *memory = malloc(values * sizeof(float));
  int whole = memory && !read_values(nc, id, v, memory);
  free(memory);
  return whole;
}

typedef struct { netcdf library; void *file; size_t size; const char *names; double max_values; } netcdf_task;

static int read_with_netcdf(void *data) {
  netcdf_task *task = data;
  netcdf nc = task->library;
  size_t size;
  int id, v;
  if (open_memory(&nc, task->size, task->file, &id)) return 0;
  measure_attribute(&nc, id, no_variable, "SOFAConventions", &size);
  for (const char *names = task->names; *names; names += strlen(names) + 1)
    if (!find_variable(&nc, id, names, &v) && !read_variable(&nc, id, v, task->max_values)) return 0;
  close_file(&nc, id);
  return 1;
}

typedef struct { void *(*load)(const char *path, int *code); const char *path; } mysofa_task;

static int read_with_mysofa(void *data) {
  mysofa_task *task = data;
  int code;
  task->load(task->path, &code);
  return 1;
}

/* Has the child end quietly, and without the host's handlers, if it crashes or hangs. */
static void confine(unsigned seconds) {
  sigset_t none;
  for (int number = 1; number < NSIG; number++) signal(number, SIG_DFL);
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, NULL);
  setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
  setrlimit(RLIMIT_CPU, &(struct rlimit){seconds, seconds});
  alarm(clock_factor * seconds);
  close(STDERR_FILENO);
}

/* The answer comes through a pipe, as a host may reap children itself. */
static int run_in_child(int (*work)(void *), void *task, size_t size) {
  int ends[2];
  char whole = 0;
  if (pipe2(ends, O_CLOEXEC)) return -1;
  pid_t child = fork();
  if (child == 0) {
    confine(least_seconds + size / bytes_a_second);
    whole = work(task);
    _exit(write(ends[1], &whole, 1) != 1);
  }
  int cause = errno;
  close(ends[1]);
  while (child > 0 && read(ends[0], &whole, 1) < 0 && errno == EINTR) continue;
  while (child > 0 && waitpid(child, NULL, 0) < 0 && errno == EINTR) continue;
  close(ends[0]);
  errno = cause;
  return child < 0 ? -1 : whole;
}

int probe_netcdf(const netcdf *nc, void *file, size_t size, const char *names, double max_values) {
  return run_in_child(read_with_netcdf, &(netcdf_task){*nc, file, size, names, max_values}, size);
}

int probe_mysofa(void *load, const char *path, size_t size) {
  return run_in_child(read_with_mysofa, &(mysofa_task){load, path}, size);
}
