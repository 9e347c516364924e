#include "glue.h"
#include "_cgo_export.h"

static int on_read(void *handle, uint8_t *data, int size) { return avioRead((uintptr_t)handle, data, size); }
static int on_write(void *handle, written_bytes *data, int size) { return avioWrite((uintptr_t)handle, (uint8_t *)data, size); }
static int64_t on_seek(void *handle, int64_t offset, int whence) { return avioSeek((uintptr_t)handle, offset, whence); }

AVIOContext *new_io(uintptr_t handle, int writable, int seekable) {
  enum { size = 1 << 16 };
  return avio_alloc_context(av_malloc(size), size, writable, (void *)handle, on_read, on_write, seekable ? on_seek : NULL);
}

int refuse_to_open(AVFormatContext *s, AVIOContext **io, const char *url, int flags, AVDictionary **options) { return AVERROR(EPERM); }

static _Thread_local void *watched;
static _Thread_local int *watched_errors, *watched_covers;

static void count_error(void *context, int level, const char *format, va_list arguments) {
  if (watched_covers && (strstr(format, "Unknown attached picture mimetype") || strstr(format, "Unknown cover type")))
    ++*watched_covers; // which is no damage
  else if (context && context == watched && level <= AV_LOG_ERROR)
    ++*watched_errors;
}

static void watch(void *context, int *logged) {
  av_log_set_callback(count_error); // GStreamer's libav plugin sets its own when it is loaded
  watched = context;
  watched_errors = logged;
}

static int unwatch(int result) {
  watched = NULL;
  watched_covers = NULL;
  return result;
}

int open_input(AVFormatContext **s, const AVInputFormat *format, AVDictionary **options, int *logged, int *unknown_covers) {
  watch(*s, logged);
  watched_covers = unknown_covers;
  return unwatch(avformat_open_input(s, "", format, options));
}

int find_streams(AVFormatContext *s, int *logged) {
  watch(s, logged);
  return unwatch(avformat_find_stream_info(s, NULL));
}

int read_packet(AVFormatContext *s, AVPacket *packet, int *logged) {
  watch(s, logged);
  return unwatch(av_read_frame(s, packet));
}

int send_packet(AVCodecContext *decoder, const AVPacket *packet, int *logged) {
  watch(decoder, logged);
  return unwatch(avcodec_send_packet(decoder, packet));
}

int receive_frame(AVCodecContext *decoder, AVFrame *frame, int *logged) {
  watch(decoder, logged);
  return unwatch(avcodec_receive_frame(decoder, frame));
}

int convert(SwrContext *swr, AVFrame *to, uint8_t *out, int room, const AVFrame *from, const uint8_t *in, int frames) {
  const uint8_t **source = in ? &in : NULL;
  if (from)
    source = (const uint8_t **)from->extended_data;
  return swr_convert(swr, to ? to->extended_data : &out, room, source, frames);
}

// The side data that tells a decoder what to drop: 32 bits for the start, 32 for the end, and two bytes of reasons.
enum { skip_size = 10, skip_end = 4 };

static uint8_t *skip_of(const AVPacket *packet) {
  size_t size;
  uint8_t *skip = av_packet_get_side_data(packet, AV_PKT_DATA_SKIP_SAMPLES, &size);
  return skip && size >= skip_size ? skip : NULL;
}

int note_skip(AVPacket *packet, int start, int end) {
  if (skip_of(packet))
    return 0;
  uint8_t *skip = av_packet_new_side_data(packet, AV_PKT_DATA_SKIP_SAMPLES, skip_size);
  if (!skip)
    return AVERROR(ENOMEM);
  AV_WL32(skip, start);
  AV_WL32(skip + skip_end, end);
  return 0;
}

int skipped(const AVPacket *packet) {
  const uint8_t *skip = skip_of(packet);
  return skip ? AV_RL32(skip) : 0;
}

void keep_end(AVPacket *packet) {
  uint8_t *skip = skip_of(packet);
  if (skip)
    AV_WL32(skip + skip_end, 0);
}
