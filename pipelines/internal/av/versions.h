// All that differs between FFmpeg 5.1 and 9. The versions.h of package taglib has the same for TagLib.

#pragma once

#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>

#define FFMPEG_6_0 (LIBAVFORMAT_VERSION_MAJOR >= 60)
#define FFMPEG_6_1 (LIBAVFORMAT_VERSION_INT >= AV_VERSION_INT(60, 16, 100))
#define FFMPEG_7_0 (LIBAVFORMAT_VERSION_MAJOR >= 61)
#define FFMPEG_7_1 (LIBAVFORMAT_VERSION_INT >= AV_VERSION_INT(61, 7, 100))

enum {
  // Matroska's muxer writes CodecDelay for every codec, and adds it to the track's timestamps.
  matroska_writes_codec_delay = FFMPEG_6_0,
  // Matroska's muxer writes a display matrix as the pose of a rectangular projection.
  matroska_writes_rotation = FFMPEG_6_1,
};

// written_bytes is what an AVIOContext hands to its write function.
#if FFMPEG_7_0
typedef const uint8_t written_bytes;
#else
typedef uint8_t written_bytes;
#endif

// new_parser hides that av_parser_init takes an int up to FFmpeg 8, and an enum from 9.
static inline AVCodecParserContext *new_parser(enum AVCodecID codec) { return av_parser_init(codec); }

// A stream's side data, such as HDR metadata or rotation, is part of its codec parameters from FFmpeg 6.1.

// stream_side_data returns NULL if the stream has none of that type.
static inline uint8_t *stream_side_data(const AVStream *st, enum AVPacketSideDataType type) {
#if FFMPEG_6_1
  const AVPacketSideData *found = av_packet_side_data_get(st->codecpar->coded_side_data, st->codecpar->nb_coded_side_data, type);
  return found ? found->data : NULL;
#else
  return av_stream_get_side_data(st, type, NULL);
#endif
}

// set_stream_side_data copies the data. It returns 0 or an error.
static inline int set_stream_side_data(AVStream *st, enum AVPacketSideDataType type, const void *data, size_t size) {
#if FFMPEG_6_1
  AVPacketSideData *added = av_packet_side_data_new(&st->codecpar->coded_side_data, &st->codecpar->nb_coded_side_data, type, size, 0);
  uint8_t *room = added ? added->data : NULL;
#else
  uint8_t *room = av_stream_new_side_data(st, type, size);
#endif
  if (!room)
    return AVERROR(ENOMEM);
  memcpy(room, data, size);
  return 0;
}

// copy_stream_parameters copies the codec parameters and the side data. It returns 0 or an error.
static inline int copy_stream_parameters(AVStream *to, const AVStream *from) {
  int result = avcodec_parameters_copy(to->codecpar, from->codecpar);
#if !FFMPEG_6_1
  for (int i = 0; i < from->nb_side_data && result >= 0; i++)
    result = set_stream_side_data(to, from->side_data[i].type, from->side_data[i].data, from->side_data[i].size);
#endif
  return result;
}

// stream_has_cropping is true where libavformat has read how a picture is to be cropped, and so writes that too.
static inline int stream_has_cropping(const AVStream *st) {
#if FFMPEG_7_1
  return stream_side_data(st, AV_PKT_DATA_FRAME_CROPPING) != NULL;
#else
  return 0;
#endif
}
