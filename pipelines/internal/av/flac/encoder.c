#include "encoder.h"

#include <stdlib.h>
#include <string.h>

static FLAC__StreamEncoderWriteStatus on_write(const FLAC__StreamEncoder *codec, const FLAC__byte *data, size_t size, uint32_t length,
                                               uint32_t number, void *self) {
  flac_encoder *e = self;
  if (length > 0) {
    uint8_t *room = e->frame_size == 0 ? realloc(e->frame, size) : NULL; // a second frame in one call would be lost
    if (!room)
      return FLAC__STREAM_ENCODER_WRITE_STATUS_FATAL_ERROR;
    e->frame = memcpy(room, data, size);
    e->frame_size = size;
    e->frame_length = length;
  } else if (e->position + size <= sizeof e->head)
    memcpy(e->head + e->position, data, size);
  e->position += size;
  return FLAC__STREAM_ENCODER_WRITE_STATUS_OK;
}

static FLAC__StreamEncoderSeekStatus on_seek(const FLAC__StreamEncoder *codec, FLAC__uint64 position, void *self) {
  ((flac_encoder *)self)->position = position;
  return FLAC__STREAM_ENCODER_SEEK_STATUS_OK;
}

static FLAC__StreamEncoderTellStatus on_tell(const FLAC__StreamEncoder *codec, FLAC__uint64 *position, void *self) {
  *position = ((flac_encoder *)self)->position;
  return FLAC__STREAM_ENCODER_TELL_STATUS_OK;
}

flac_encoder *flac_open(int channels, int bits, int rate, int block_length) {
  flac_encoder *e = calloc(1, sizeof *e);
  if (!e)
    return NULL;
  e->codec = FLAC__stream_encoder_new();
  e->block = calloc(block_length * channels, sizeof *e->block);
  if (e->codec && e->block) {
    FLAC__stream_encoder_set_channels(e->codec, channels);
    FLAC__stream_encoder_set_bits_per_sample(e->codec, bits);
    FLAC__stream_encoder_set_sample_rate(e->codec, rate);
    FLAC__stream_encoder_set_blocksize(e->codec, block_length);
    FLAC__stream_encoder_set_streamable_subset(e->codec, false); // which has only some rates
    FLAC__StreamEncoderInitStatus status = FLAC__stream_encoder_init_stream(e->codec, on_write, on_seek, on_tell, NULL, e);
    if (status == FLAC__STREAM_ENCODER_INIT_STATUS_OK)
      return e;
  }
  flac_close(e);
  return NULL;
}

int flac_encode(flac_encoder *e, const uint8_t *samples, int length) {
  e->frame_size = 0;
  if (!samples)
    return FLAC__stream_encoder_finish(e->codec);
  int count = length * FLAC__stream_encoder_get_channels(e->codec);
  int32_t *block = e->block;
  if (FLAC__stream_encoder_get_bits_per_sample(e->codec) == 16)
    for (int i = 0; i < count; i++, samples += 2)
      block[i] = (int16_t)(samples[0] | samples[1] << 8);
  else
    for (int i = 0; i < count; i++, samples += 3)
      block[i] = (int8_t)samples[2] * 65536 + (samples[0] | samples[1] << 8);
  return FLAC__stream_encoder_process_interleaved(e->codec, block, length);
}

void flac_close(flac_encoder *e) {
  e->frame_size = 0; // deleting a codec that is not finished makes its last frame
  FLAC__stream_encoder_delete(e->codec);
  free(e->frame);
  free(e->block);
  free(e);
}
