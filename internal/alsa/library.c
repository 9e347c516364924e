#include "library.h"

alsa_functions soundstage_alsa;

static void ignore(const char *file, int line, const char *function, int error, const char *format, va_list arguments) {}

int alsa_open_quietly(void **pcm, const char *name, int stream) {
  alsa_logger previous = alsa_lib_error_set_local(ignore);
  int result = alsa_pcm_open(pcm, name, stream, alsa_nonblock);
  alsa_lib_error_set_local(previous);
  return result;
}
