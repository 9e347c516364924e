/* The part of alsa-lib's interface that we use. The library is opened at run time, and cgo cannot call through a pointer,
 * so each function snd_NAME gets a wrapper alsa_NAME. alsa-lib's own structs are opaque, and stand here as void. */
#pragma once

#include <stdarg.h>
#include <stdlib.h>

enum { alsa_nonblock = 1, alsa_access_interleaved = 3, alsa_access_planar = 4 };

typedef void (*alsa_logger)(const char *file, int line, const char *function, int error, const char *format, va_list arguments);

#define ALSA_FUNCTIONS(F) \
  F(alsa_logger, lib_error_set_local, (alsa_logger logger), (logger)) \
  F(int, pcm_open, (void **pcm, const char *name, int stream, int mode), (pcm, name, stream, mode)) \
  F(int, pcm_close, (void *pcm), (pcm)) \
  F(int, pcm_format_value, (const char *name), (name)) \
  F(size_t, pcm_hw_params_sizeof, (void), ()) \
  F(int, pcm_hw_params_any, (void *pcm, void *params), (pcm, params)) \
  F(int, pcm_hw_params_set_access, (void *pcm, void *params, int access), (pcm, params, access)) \
  F(int, pcm_hw_params_set_format, (void *pcm, void *params, int format), (pcm, params, format)) \
  F(int, pcm_hw_params_test_rate, (void *pcm, void *params, unsigned rate, int dir), (pcm, params, rate, dir)) \
  F(int, pcm_hw_params_set_rate, (void *pcm, void *params, unsigned rate, int dir), (pcm, params, rate, dir)) \
  F(int, pcm_hw_params_get_rate_min, (const void *params, unsigned *rate, int *dir), (params, rate, dir)) \
  F(int, pcm_hw_params_get_channels_max, (const void *params, unsigned *count), (params, count)) \
  F(int, pcm_hw_params_set_channels_min, (void *pcm, void *params, unsigned *count), (pcm, params, count)) \
  F(int, pcm_hw_params_set_channels_first, (void *pcm, void *params, unsigned *count), (pcm, params, count)) \
  F(int, pcm_hw_params_set_period_size_near, (void *pcm, void *params, unsigned long *frames, int *dir), (pcm, params, frames, dir)) \
  F(int, pcm_hw_params_set_buffer_size_near, (void *pcm, void *params, unsigned long *frames), (pcm, params, frames)) \
  F(int, pcm_hw_params, (void *pcm, void *params), (pcm, params)) \
  F(int, pcm_prepare, (void *pcm), (pcm)) \
  F(int, pcm_resume, (void *pcm), (pcm)) \
  F(int, pcm_drop, (void *pcm), (pcm)) \
  F(int, pcm_wait, (void *pcm, int milliseconds), (pcm, milliseconds)) \
  F(int, pcm_delay, (void *pcm, long *frames), (pcm, frames)) \
  F(long, pcm_writei, (void *pcm, const void *data, unsigned long frames), (pcm, data, frames)) \
  F(long, pcm_writen, (void *pcm, void **planes, unsigned long frames), (pcm, planes, frames)) \
  F(long, pcm_readi, (void *pcm, void *data, unsigned long frames), (pcm, data, frames)) \
  F(long, pcm_readn, (void *pcm, void **planes, unsigned long frames), (pcm, planes, frames))

#define ALSA_POINTER(result, name, parameters, arguments) result (*name) parameters;
typedef struct {
  ALSA_FUNCTIONS(ALSA_POINTER)
} alsa_functions;
extern alsa_functions soundstage_alsa;

#define ALSA_NAME(result, name, parameters, arguments) " snd_" #name
static inline const char *alsa_function_names(void) { return ALSA_FUNCTIONS(ALSA_NAME); }

#define ALSA_WRAPPER(result, name, parameters, arguments) \
  static inline result alsa_##name parameters { return soundstage_alsa.name arguments; }
ALSA_FUNCTIONS(ALSA_WRAPPER)

/* As alsa_pcm_open, but alsa-lib prints nothing, since the caller reports the cause. */
int alsa_open_quietly(void **pcm, const char *name, int stream);
