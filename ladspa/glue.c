#include <stdlib.h>

#include "_cgo_export.h"

static void cleanup(LADSPA_Handle opaque) {
  Handle *handle = opaque;
  if (!handle) return;
  if (handle->instance) ssRelease(handle->instance);
  free(handle->ports);
  free(handle);
}

static LADSPA_Handle instantiate(const LADSPA_Descriptor *descriptor, unsigned long rate) {
  Handle *handle = calloc(1, sizeof *handle);
  if (!handle) return NULL;
  handle->port_count = descriptor->PortCount;
  handle->ports = calloc(descriptor->PortCount, sizeof *handle->ports);
  handle->instance = ssInstantiate(descriptor->UniqueID, rate);
  if (handle->ports && handle->instance) return handle;
  cleanup(handle);
  return NULL;
}

/* Hosts connect every port before every run, so this stays out of Go. */
static void connect_port(LADSPA_Handle opaque, unsigned long port, LADSPA_Data *data) {
  Handle *handle = opaque;
  if (port < handle->port_count) handle->ports[port] = data;
}

static void activate(LADSPA_Handle handle) { ssActivate(handle); }

static void run(LADSPA_Handle handle, unsigned long frames) { ssRun(handle, frames); }

void ss_set_functions(LADSPA_Descriptor *descriptor) {
  descriptor->instantiate = instantiate;
  descriptor->connect_port = connect_port;
  descriptor->activate = activate;
  descriptor->run = run;
  descriptor->cleanup = cleanup;
}

const LADSPA_Descriptor *ladspa_descriptor(unsigned long index) { return ssDescriptor(index); }
