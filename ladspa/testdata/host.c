/* A LADSPA host that does what FFmpeg does not. Usage: host LIBRARY */
#include <dlfcn.h>
#include <ladspa.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FRAMES = 9000, MOST_PORTS = 32 };

static float apart[MOST_PORTS][FRAMES], shared[MOST_PORTS][FRAMES];

static void fill(float (*buffers)[FRAMES]) {
  srand(1);
  for (int i = 0; i < 2 * FRAMES; i++) buffers[i % 2][i / 2] = 0.2 * rand() / RAND_MAX - 0.1;
}

static void try_out(const LADSPA_Descriptor *d) {
  unsigned long audio = 0;
  while (LADSPA_IS_PORT_AUDIO(d->PortDescriptors[audio])) audio++;
  float latency = -1;
  LADSPA_Handle h = d->instantiate(d, 96000);
  d->connect_port(h, audio, &latency);
  d->activate(h);
  d->run(h, 0);

  fill(apart);
  for (unsigned long port = 0; port < audio; port++) d->connect_port(h, port, apart[port]);
  d->run(h, FRAMES);

  /* Again, with the first two outputs written over the inputs. */
  fill(shared);
  for (unsigned long port = 0; port < audio; port++) d->connect_port(h, port, shared[port < 2 ? port : port - 2]);
  d->activate(h);
  d->run(h, FRAMES);
  int same = apart[2][FRAMES - 1] != 0 && !memcmp(apart[2], shared[0], (audio - 2) * sizeof shared[0]);
  d->cleanup(h);
  printf("%s: %s %g, in place %s, 100 Hz %s\n", d->Label, d->PortNames[audio], latency, same ? "alike" : "different",
         d->instantiate(d, 100) ? "taken" : "refused");
}

/* Prints the bounds of each integer control that has some. */
static void list_integers(const LADSPA_Descriptor *d) {
  for (unsigned long port = 0; port < d->PortCount; port++) {
    LADSPA_PortRangeHint hint = d->PortRangeHints[port];
    if (LADSPA_IS_HINT_INTEGER(hint.HintDescriptor) && LADSPA_IS_HINT_BOUNDED_BELOW(hint.HintDescriptor))
      printf("  %s: %g to %g, default %s\n", d->PortNames[port], hint.LowerBound, hint.UpperBound,
             LADSPA_IS_HINT_DEFAULT_0(hint.HintDescriptor) ? "0" : "other");
  }
}

int main(int argc, char **argv) {
  for (int load = 0; load < 100; load++) {
    void *library = dlopen(argv[1], RTLD_NOW);
    if (!library) {
      puts(dlerror());
      return 1;
    }
    LADSPA_Descriptor_Function descriptor = dlsym(library, "ladspa_descriptor");
    for (unsigned long i = 0; load % 99 == 0 && descriptor(i); i++) {
      try_out(descriptor(i));
      list_integers(descriptor(i));
    }
    dlclose(library);
  }
}
