/* What Go cannot say to GStreamer by itself: type structs, virtual methods,
 * macros and variadic calls. All decisions are made in Go. */
#pragma once

#include <gst/audio/audio.h>
#include <gst/gst.h>
#include <stdint.h>
#include <stdlib.h>

typedef struct {
  GstElement element;
  GstPad *sink, *src;
  uintptr_t handle; /* of the Go instance */
  GPtrArray *children;
  GPtrArray *controlled; /* the element and children that had a control source at this buffer */
  /* Kept here so that the audio path passes C no Go memory. */
  GstSegment segment, output_segment;
  GstMapInfo in, out;
  GstBuffer *output;
  GstAllocator *allocator;
  GstAllocationParams allocation;
} SsElement;

GType ss_register_type(const char *name, uintptr_t class_handle);
GParamFlags ss_param_flags(gboolean writable, gboolean controllable);

GType ss_register_children(GType element, const char *name, uintptr_t class_handle);
void ss_child_add(SsElement *self, GType type, const char *name, uintptr_t handle);
gboolean ss_find_controlled(SsElement *self);
void ss_sync_controlled(SsElement *self, GstClockTime stream_time);

void ss_register_presets(GType element);
void ss_set_from_text(SsElement *self, const char *name, const char *text);

void ss_log(SsElement *self, const char *text);
void ss_post(SsElement *self, GstMessageType type, GQuark domain, int code, const char *text, const char *debug);

gboolean ss_is_flushing(GstPad *pad);
gint64 ss_running_time(const GstSegment *segment, GstClockTime timestamp);

GstAudioMeta *ss_audio_meta(GstBuffer *buffer);
GstBuffer *ss_metas_copy(GstBuffer *to, GstBuffer *from);
gboolean ss_choose_allocator(SsElement *self);
void ss_allocator_drop(SsElement *self);
GstBufferPool *ss_pool_new(SsElement *self, guint size);
gboolean ss_output_begin(SsElement *self, GstBufferPool *pool, gsize size);
GstBuffer *ss_output_end(SsElement *self, gsize size, GstBuffer *metas);
void ss_output_drop(SsElement *self);
