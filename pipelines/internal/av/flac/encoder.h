// What cgo cannot say by itself: libFLAC gives its output to callbacks.

#include <FLAC/stream_encoder.h>

// A stream begins with "fLaC", the head of a metadata block, and STREAMINFO.
enum { info_start = 8, info_size = FLAC__STREAM_METADATA_STREAMINFO_LENGTH };

typedef struct {
  FLAC__StreamEncoder *codec;
  int32_t *block;
  // libFLAC takes this for the start of a file, and goes back to put in the length and the checksum.
  uint8_t head[info_start + info_size];
  uint64_t position;

  // The FLAC frame that the last call of flac_encode has made. Its size is 0 if there is none.
  uint8_t *frame;
  size_t frame_size;
  uint32_t frame_length;
} flac_encoder;

// flac_open returns NULL at a failure. The samples have 16 or 24 bits.
flac_encoder *flac_open(int channels, int bits, int rate, int block_length);
// flac_encode takes at most one block of packed little-endian samples, or NULL for the end. It returns false at a failure.
int flac_encode(flac_encoder *e, const uint8_t *samples, int length);
void flac_close(flac_encoder *e);
