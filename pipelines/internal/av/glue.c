#include "glue.h"
#include "_cgo_export.h"

static int on_read(void *handle, uint8_t *data, int size) { return readMedium((uintptr_t)handle, data, size); }
static int on_write(void *handle, written_bytes *data, int size) { return writeMedium((uintptr_t)handle, (uint8_t *)data, size); }
static int64_t on_seek(void *handle, int64_t offset, int whence) { return seekMedium((uintptr_t)handle, offset, whence); }

AVIOContext *new_io(uintptr_t handle, int writable, int seekable) {
  enum { size = 1 << 16 };
  return avio_alloc_context(av_malloc(size), size, writable, (void *)handle, on_read, on_write, seekable ? on_seek : NULL);
}

int refuse_to_open(AVFormatContext *s, AVIOContext **io, const char *url, int flags, AVDictionary **options) { return AVERROR(EPERM); }

static _Thread_local void *watched;
static _Thread_local int *watched_faults;

static void count_fault(void *context, int level, const char *format, va_list arguments) {
  if (context && context == watched && level <= AV_LOG_ERROR)
    ++*watched_faults;
}

static void watch(void *context, int *faults) {
  av_log_set_callback(count_fault); // GStreamer's libav plugin sets its own when it is loaded
  watched = context, watched_faults = faults;
}

static int unwatch(int result) {
  watched = NULL;
  return result;
}

int open_input(AVFormatContext **s, const AVInputFormat *format, AVDictionary **options, int *faults) {
  return watch(*s, faults), unwatch(avformat_open_input(s, "", format, options));
}

int find_streams(AVFormatContext *s, int *faults) { return watch(s, faults), unwatch(avformat_find_stream_info(s, NULL)); }
int read_packet(AVFormatContext *s, AVPacket *packet, int *faults) { return watch(s, faults), unwatch(av_read_frame(s, packet)); }
int send_packet(AVCodecContext *decoder, const AVPacket *packet, int *faults) { return watch(decoder, faults), unwatch(avcodec_send_packet(decoder, packet)); }

int convert(SwrContext *swr, AVFrame *to, uint8_t *out, int room, const AVFrame *from, const uint8_t *in, int frames) {
  return swr_convert(swr, to ? to->extended_data : &out, room, from ? (const uint8_t **)from->extended_data : in ? &in : NULL, frames);
}

void note_skip(AVPacket *packet, int start, int end) {
  uint8_t *note;
  if (!av_packet_get_side_data(packet, AV_PKT_DATA_SKIP_SAMPLES, NULL) && (note = av_packet_new_side_data(packet, AV_PKT_DATA_SKIP_SAMPLES, 10))) {
    AV_WL32(note, start);
    AV_WL32(note + 4, end);
  }
}

int skipped(const AVPacket *packet) {
  size_t size;
  const uint8_t *note = av_packet_get_side_data(packet, AV_PKT_DATA_SKIP_SAMPLES, &size);
  return note && size >= 4 ? AV_RL32(note) : 0;
}
