#include <signal.h>
#include <stdio.h>
#include <sys/resource.h>

/* What a 64-bit runtime and a small host reserve. With less, it is chance whether they start. */
#define LEAST_ADDRESS_SPACE_MIB 1280

static struct rlimit open_files;
static struct sigaction broken_pipe;

/* The priority puts this before the constructor that starts the runtime. */
__attribute__((constructor(101))) static void remember_host(void) {
  getrlimit(RLIMIT_NOFILE, &open_files);
  sigaction(SIGPIPE, NULL, &broken_pipe);

  /* Nothing can stop the runtime from ending the process, but its own message does not say why. */
  struct rlimit space;
  if (sizeof(void *) == 8 && getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur >> 20 < LEAST_ADDRESS_SPACE_MIB)
    fprintf(stderr, "soundstage: the limit on address space (ulimit -v) is %d MiB, and a Go runtime may end the process below %d\n",
            (int)(space.rlim_cur >> 20), LEAST_ADDRESS_SPACE_MIB);
}

__attribute__((visibility("hidden"))) void soundstage_restore_host(void) {
  /* The runtime leaves the hard limit, or one less. Anything else is the host's own doing. */
  struct rlimit now;
  if (getrlimit(RLIMIT_NOFILE, &now) == 0 && now.rlim_max == open_files.rlim_max && now.rlim_cur >= now.rlim_max - 1)
    setrlimit(RLIMIT_NOFILE, &open_files);
  /* The runtime only wants this signal for writes of its own, and we make none. */
  sigaction(SIGPIPE, &broken_pipe, NULL);
}
