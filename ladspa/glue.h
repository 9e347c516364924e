#pragma once

#include <ladspa.h>
#include <stdint.h>

/* What a host holds of an instance. */
typedef struct {
  uintptr_t instance; /* a cgo.Handle */
  unsigned long port_count;
  LADSPA_Data **ports;
} Handle;

/* Fills in the descriptor's functions. */
void ss_set_functions(LADSPA_Descriptor *descriptor);
