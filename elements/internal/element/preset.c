#include "glue.h"

#include "_cgo_export.h"

static uintptr_t handle_of(GstPreset *preset) { return ((SsElement *)preset)->handle; }

static gchar **get_names(GstPreset *preset) { return ssPresetNames(handle_of(preset)); }

static gboolean load(GstPreset *preset, const gchar *name) { return ssPresetLoad(handle_of(preset), (gchar *)name); }

static gboolean save(GstPreset *preset, const gchar *name) { return ssPresetSave(handle_of(preset), (gchar *)name); }

static gboolean rename_preset(GstPreset *preset, const gchar *name, const gchar *new_name) {
  return ssPresetRename(handle_of(preset), (gchar *)name, (gchar *)new_name);
}

static gboolean delete_preset(GstPreset *preset, const gchar *name) { return ssPresetDelete(handle_of(preset), (gchar *)name); }

static gboolean set_meta(GstPreset *preset, const gchar *name, const gchar *tag, const gchar *value) {
  return ssPresetSetMeta(handle_of(preset), (gchar *)name, (gchar *)tag, (gchar *)value);
}

static gboolean get_meta(GstPreset *preset, const gchar *name, const gchar *tag, gchar **value) {
  *value = ssPresetMeta(handle_of(preset), (gchar *)name, (gchar *)tag);
  return *value != NULL;
}

/* GStreamer's own methods would save every property, and work on a copy of the file that they never read again. */
static void preset_init(gpointer interface, gpointer unused) {
  GstPresetInterface *methods = interface;
  methods->get_preset_names = get_names;
  methods->load_preset = load;
  methods->save_preset = save;
  methods->rename_preset = rename_preset;
  methods->delete_preset = delete_preset;
  methods->set_meta = set_meta;
  methods->get_meta = get_meta;
}

void ss_register_presets(GType element) {
  g_type_add_interface_static(element, GST_TYPE_PRESET, &(GInterfaceInfo){.interface_init = preset_init});
}

/* Sets a property that exists, or a child's as "child::name". A text is taken as it is, without GStreamer's quoting. */
void ss_set_from_text(SsElement *self, const char *name, const char *text) {
  GObject *owner = NULL;
  GParamSpec *spec = g_object_class_find_property(G_OBJECT_GET_CLASS(self), name);
  if (spec)
    owner = g_object_ref(G_OBJECT(self));
  else
    gst_child_proxy_lookup(GST_CHILD_PROXY(self), name, &owner, &spec);
  if (spec->value_type == G_TYPE_STRING)
    g_object_set(owner, spec->name, text, NULL);
  else
    gst_util_set_object_arg(owner, spec->name, text);
  g_object_unref(owner);
}
