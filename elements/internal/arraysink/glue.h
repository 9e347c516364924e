/* The GObject type of arraysink. All decisions are made in Go. */
#pragma once

#include <gst/audio/audio.h>
#include <stdint.h>
#include <stdlib.h>

enum { ss_sink_device = 1, ss_sink_channel_map };

typedef struct {
  GstAudioSink parent;
  uintptr_t handle; /* of the Go sink */
} SsArraySink;

GType ss_sink_register_type(const char *name);
void ss_sink_post_error(SsArraySink *self, GstResourceError code, const char *text);
