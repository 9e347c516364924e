// What cgo cannot say by itself.

#include <libavcodec/avcodec.h>
#include <libavcodec/bsf.h>
#include <libavformat/avformat.h>
#include <libavutil/display.h>
#include <libavutil/downmix_info.h>
#include <libavutil/intreadwrite.h>
#include <libavutil/opt.h>
#include <libavutil/spherical.h>
#include <libswresample/swresample.h>

#include "versions.h"

// new_io makes a context over the Go avio with that handle.
AVIOContext *new_io(uintptr_t handle, int writable, int seekable);
// refuse_to_open is an io_open for a demuxer that must follow no name.
int refuse_to_open(AVFormatContext *s, AVIOContext **io, const char *url, int flags, AVDictionary **options);

// These add the number of errors that the context logs to *logged: much damage is got over, and shows nowhere else.
// open_input also counts the pictures that it passes over for their type.
int open_input(AVFormatContext **s, const AVInputFormat *format, AVDictionary **options, int *logged, int *unknown_covers);
int find_streams(AVFormatContext *s, int *logged);
int read_packet(AVFormatContext *s, AVPacket *packet, int *logged);
int send_packet(AVCodecContext *decoder, const AVPacket *packet, int *logged);
int receive_frame(AVCodecContext *decoder, AVFrame *frame, int *logged);

// convert is swr_convert, with each side given as a frame or else as interleaved samples.
int convert(SwrContext *swr, AVFrame *to, uint8_t *out, int room, const AVFrame *from, const uint8_t *in, int frames);
// note_skip tells a decoder to drop frames at the start and at the end of a packet, unless that is noted already. It returns 0 or an error.
int note_skip(AVPacket *packet, int start, int end);
// skipped is the number of frames that a decoder drops from the start of a packet on.
int skipped(const AVPacket *packet);
// keep_end tells a decoder to drop nothing from the end of a packet.
void keep_end(AVPacket *packet);
