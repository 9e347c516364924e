// All that differs between TagLib 1 and 2. The versions.h of package av has the same for FFmpeg.

#include <taglib/id3v2framefactory.h>
#include <taglib/taglib.h>
#include <taglib/tiostream.h>

// TagLib 1 calls the atom of MP4 that names the encoder ENCODEDBY. In TagLib 2, that is the person.
constexpr bool calls_encoder_encoded_by = TAGLIB_MAJOR_VERSION < 2;

// open_with_id3 opens a FLAC or an MPEG file for its tags alone. TagLib 2 has moved the factory of frames, and made it optional.
template <class File> File *open_with_id3(TagLib::IOStream *stream) {
#if TAGLIB_MAJOR_VERSION >= 2
  return new File(stream, false);
#else
  return new File(stream, TagLib::ID3v2::FrameFactory::instance(), false);
#endif
}
