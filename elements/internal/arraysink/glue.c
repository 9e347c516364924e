#include "glue.h"

#include "_cgo_export.h"

static GObjectClass *parent_class;

static uintptr_t handle_of(gpointer object) { return ((SsArraySink *)object)->handle; }

static void set_property(GObject *object, guint id, const GValue *value, GParamSpec *spec) {
  ssSinkSet(handle_of(object), id, (char *)g_value_get_string(value));
}

static void get_property(GObject *object, guint id, GValue *value, GParamSpec *spec) {
  ssSinkGet(handle_of(object), id, value);
}

static void finalize(GObject *object) {
  ssSinkFinalize(handle_of(object));
  parent_class->finalize(object);
}

static GstCaps *get_caps(GstBaseSink *sink, GstCaps *filter) { return ssSinkCaps(handle_of(sink), filter); }
static gboolean open_card(GstAudioSink *sink) { return ssSinkOpen(handle_of(sink)); }
static gboolean close_card(GstAudioSink *sink) { return ssSinkClose(handle_of(sink)); }
static gboolean prepare(GstAudioSink *sink, GstAudioRingBufferSpec *spec) { return ssSinkPrepare(handle_of(sink), spec); }
static gboolean unprepare(GstAudioSink *sink) { return ssSinkUnprepare(handle_of(sink)); }
static gint write_segment(GstAudioSink *sink, gpointer data, guint bytes) { return ssSinkWrite(handle_of(sink), data, bytes); }
static guint delay(GstAudioSink *sink) { return ssSinkDelay(handle_of(sink)); }
static void reset(GstAudioSink *sink) { ssSinkReset(handle_of(sink)); }

static void class_init(gpointer klass, gpointer data) {
  parent_class = g_type_class_peek_parent(klass);
  G_OBJECT_CLASS(klass)->set_property = set_property;
  G_OBJECT_CLASS(klass)->get_property = get_property;
  G_OBJECT_CLASS(klass)->finalize = finalize;
  GST_BASE_SINK_CLASS(klass)->get_caps = get_caps;
  GST_AUDIO_SINK_CLASS(klass)->open = open_card;
  GST_AUDIO_SINK_CLASS(klass)->close = close_card;
  GST_AUDIO_SINK_CLASS(klass)->prepare = prepare;
  GST_AUDIO_SINK_CLASS(klass)->unprepare = unprepare;
  GST_AUDIO_SINK_CLASS(klass)->write = write_segment;
  GST_AUDIO_SINK_CLASS(klass)->delay = delay;
  GST_AUDIO_SINK_CLASS(klass)->reset = reset;
  ssSinkClassInit(klass);
}

static void instance_init(GTypeInstance *instance, gpointer klass) {
  SsArraySink *self = (SsArraySink *)instance;
  self->handle = ssSinkNew(self);
}

GType ss_sink_register_type(const char *name) {
  GType type = g_type_register_static_simple(GST_TYPE_AUDIO_SINK, name, sizeof(GstAudioSinkClass), class_init, sizeof(SsArraySink),
                                             instance_init, 0);
  /* GStreamer's own presets serve, as one card's is never combined with another's. */
  g_type_add_interface_static(type, GST_TYPE_PRESET, &(GInterfaceInfo){0});
  return type;
}

void ss_sink_post_error(SsArraySink *self, GstResourceError code, const char *text) {
  gst_element_message_full(GST_ELEMENT(self), GST_MESSAGE_ERROR, GST_RESOURCE_ERROR, code, g_utf8_make_valid(text, -1), NULL,
                           "soundstage", G_OBJECT_TYPE_NAME(self), 0);
}
