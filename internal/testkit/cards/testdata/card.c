/* An ALSA plugin that acts as a sound card with one format, rate, count of channels and kind of access.
 * It appends what is played to a file, interleaved, and records from that file. It can fail as cards do. See cards.go. */
#include <alsa/asoundlib.h>
#include <alsa/pcm_external.h>

typedef struct {
  snd_pcm_ioplug_t io;
  FILE *file;
  char fault[16];
  long fault_frame; /* the fault comes once, when this many frames have been moved */
  long delay;
  long moved;
} card;

static int succeed(snd_pcm_ioplug_t *io) { return 0; }

/* The card is always ready: it has room for a buffer of sound to play, or holds a period that is recorded. */
static snd_pcm_sframes_t pointer(snd_pcm_ioplug_t *io) {
  return io->appl_ptr + (io->stream == SND_PCM_STREAM_CAPTURE && io->state == SND_PCM_STATE_RUNNING ? io->period_size : 0);
}

static int delay(snd_pcm_ioplug_t *io, snd_pcm_sframes_t *frames) {
  *frames = ((card *)io)->delay;
  return 0;
}

static int inject_fault(card *c) {
  c->fault_frame = -1;
  if (strcmp(c->fault, "underrun") == 0) {
    snd_pcm_ioplug_set_state(&c->io, SND_PCM_STATE_XRUN);
    return -EPIPE;
  }
  if (strcmp(c->fault, "suspend") == 0) {
    snd_pcm_ioplug_set_state(&c->io, SND_PCM_STATE_SUSPENDED);
    return -ESTRPIPE;
  }
  snd_pcm_ioplug_set_state(&c->io, SND_PCM_STATE_DISCONNECTED);
  return -ENODEV;
}

static int resume(snd_pcm_ioplug_t *io) { return snd_pcm_ioplug_set_state(io, SND_PCM_STATE_RUNNING); }

static snd_pcm_sframes_t transfer(snd_pcm_ioplug_t *io, const snd_pcm_channel_area_t *areas, snd_pcm_uframes_t offset,
                                  snd_pcm_uframes_t frames) {
  card *c = (card *)io;
  if (c->fault_frame >= 0 && c->moved >= c->fault_frame)
    return inject_fault(c);
  const snd_pcm_uframes_t most = 100; /* so that a period takes several calls */
  frames = frames < most ? frames : most;
  size_t bytes = snd_pcm_format_physical_width(io->format) / 8;
  for (snd_pcm_uframes_t frame = offset; frame < offset + frames; frame++) {
    for (unsigned channel = 0; channel < io->channels; channel++) {
      char *sample = (char *)areas[channel].addr + (areas[channel].first + frame * areas[channel].step) / 8;
      if (io->stream == SND_PCM_STREAM_PLAYBACK)
        fwrite(sample, bytes, 1, c->file);
      else if (fread(sample, bytes, 1, c->file) != 1)
        memset(sample, 0, bytes);
    }
  }
  c->moved += frames;
  return frames;
}

static int close_card(snd_pcm_ioplug_t *io) {
  fclose(((card *)io)->file);
  close(io->poll_fd);
  free(io);
  return 0;
}

static const snd_pcm_ioplug_callback_t callbacks = {
    .start = succeed, .stop = succeed, .pointer = pointer, .delay = delay, .resume = resume, .transfer = transfer, .close = close_card};

static const char *text(snd_config_t *config, const char *key) {
  snd_config_t *entry;
  const char *value = "";
  if (snd_config_search(config, key, &entry) == 0)
    snd_config_get_string(entry, &value);
  return value;
}

SND_PCM_PLUGIN_DEFINE_FUNC(testcard) {
  if (strcmp(text(conf, "fault"), "busy") == 0)
    return -EBUSY;
  card *c = calloc(1, sizeof *c);
  c->file = fopen(text(conf, "file"), stream == SND_PCM_STREAM_PLAYBACK ? "w" : "r");
  snprintf(c->fault, sizeof c->fault, "%s", text(conf, "fault"));
  c->fault_frame = c->fault[0] ? atol(text(conf, "fault_frame")) : -1;
  c->delay = atol(text(conf, "delay"));
  c->io = (snd_pcm_ioplug_t){.version = SND_PCM_IOPLUG_VERSION, .name = "test card", .flags = SND_PCM_IOPLUG_FLAG_BOUNDARY_WA,
                             .poll_fd = open("/dev/null", O_RDWR), .poll_events = POLLIN | POLLOUT, .callback = &callbacks};
  int error = snd_pcm_ioplug_create(&c->io, name, stream, mode);
  if (error < 0)
    return error;

  unsigned access = strcmp(text(conf, "planar"), "true") == 0 ? SND_PCM_ACCESS_RW_NONINTERLEAVED : SND_PCM_ACCESS_RW_INTERLEAVED;
  unsigned format = snd_pcm_format_value(text(conf, "format"));
  unsigned channels = atoi(text(conf, "channels"));
  unsigned rate = atoi(text(conf, "rate"));
  snd_pcm_ioplug_set_param_list(&c->io, SND_PCM_IOPLUG_HW_ACCESS, 1, &access);
  snd_pcm_ioplug_set_param_list(&c->io, SND_PCM_IOPLUG_HW_FORMAT, 1, &format);
  snd_pcm_ioplug_set_param_list(&c->io, SND_PCM_IOPLUG_HW_CHANNELS, 1, &channels);
  snd_pcm_ioplug_set_param_list(&c->io, SND_PCM_IOPLUG_HW_RATE, 1, &rate);
  snd_pcm_ioplug_set_param_minmax(&c->io, SND_PCM_IOPLUG_HW_PERIODS, 2, 1024);
  *pcmp = c->io.pcm;
  return 0;
}

SND_PCM_PLUGIN_SYMBOL(testcard);
