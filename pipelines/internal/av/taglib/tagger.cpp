#include "tagger.h"
#include "versions.h"

#include <cerrno>
#include <deque>
#include <map>
#include <memory>
#include <string>
#include <unistd.h>
#include <vector>

#include <taglib/aifffile.h>
#include <taglib/apefile.h>
#include <taglib/apetag.h>
#include <taglib/asffile.h>
#include <taglib/attachedpictureframe.h>
#include <taglib/flacfile.h>
#include <taglib/id3v2tag.h>
#include <taglib/mp4file.h>
#include <taglib/mpegfile.h>
#include <taglib/opusfile.h>
#include <taglib/textidentificationframe.h>
#include <taglib/tfilestream.h>
#include <taglib/tpropertymap.h>
#include <taglib/trueaudiofile.h>
#include <taglib/vorbisfile.h>
#include <taglib/wavfile.h>

using namespace TagLib;

struct tagger {
  std::unique_ptr<FileStream> stream;
  std::unique_ptr<File> file;
  bool writable;
  PropertyMap added, freeform;

  std::vector<tagger_picture> pictures;
  std::deque<std::string> owned; // what the results point to; a deque moves nothing as it grows

  const char *own(std::string text) { return owned.emplace_back(std::move(text)).c_str(); }
};

static const std::map<std::string, MP4::CoverArt::Format> mp4_cover_formats = {
    {"image/jpeg", MP4::CoverArt::JPEG}, {"image/png", MP4::CoverArt::PNG},
    {"image/bmp", MP4::CoverArt::BMP},   {"image/gif", MP4::CoverArt::GIF},
};

static String utf8(const char *text) { return String(text, String::UTF8); }

static File *open_as(const std::string &format, IOStream *s) {
  if (format == "flac") return open_with_id3<FLAC::File>(s);
  if (format == "mp3" || format == "aac" || format == "adts") return open_with_id3<MPEG::File>(s);
  if (format == "mov" || format == "mp4" || format == "ipod") return new MP4::File(s, false);
  if (format == "wav") return new RIFF::WAV::File(s, false);
  if (format == "aiff") return new RIFF::AIFF::File(s, false);
  if (format == "asf") return new ASF::File(s, false);
  if (format == "opus") return new Ogg::Opus::File(s, false);
  if (format == "vorbis") return new Ogg::Vorbis::File(s, false);
  if (format == "tta") return new TrueAudio::File(s, false);
  if (format == "ape" || format == "wv" || format == "mpc" || format == "mpc8" || format == "tak") return new APE::File(s, false);
  return nullptr;
}

tagger *tagger_open(int descriptor, const char *format, int writable) try {
  auto t = std::make_unique<tagger>();
  t->writable = writable;
  t->stream = std::make_unique<FileStream>(dup(descriptor), !writable);
  t->stream->seek(0);
  t->file.reset(open_as(format, t->stream.get()));
  return t->file && t->file->isValid() ? t.release() : nullptr;
} catch (...) {
  return nullptr;
}

int tagger_calls_encoder_encoded_by(void) { return calls_encoder_encoded_by; }

const char *tagger_list(tagger *t, int *size) try {
  PropertyMap all = t->file->properties();
  APE::File tail(t->stream.get(), false); // any file may end in an APE tag
  if (tail.APETag())
    for (const auto &[name, values] : tail.APETag()->properties())
      if (!all.contains(name)) all.insert(name, values);
  std::string list;
  for (const auto &[name, values] : all)
    for (const auto &value : values)
      list.append(name.toCString(true)).append(1, '\0').append(value.toCString(true)).append(1, '\0');
  *size = list.size();
  return t->own(list);
} catch (...) {
  *size = 0;
  return "";
}

// id3_of returns the ID3v2 tag of a format that has one, which may be new and empty.
static ID3v2::Tag *id3_of(File *file) {
  if (auto mpeg = dynamic_cast<MPEG::File *>(file)) return mpeg->ID3v2Tag(true);
  if (auto wav = dynamic_cast<RIFF::WAV::File *>(file)) return wav->ID3v2Tag();
  if (auto aiff = dynamic_cast<RIFF::AIFF::File *>(file)) return aiff->tag();
  if (auto tta = dynamic_cast<TrueAudio::File *>(file)) return tta->ID3v2Tag(true);
  return nullptr;
}

static tagger_picture &list_picture(tagger *t, const ByteVector &data, const String &media_type, const String &description, int kind) {
  tagger_picture &picture = t->pictures.emplace_back();
  picture.data = t->own(std::string(data.begin(), data.end()));
  picture.size = data.size();
  picture.media_type = t->own(media_type.to8Bit(true));
  picture.description = t->own(description.to8Bit(true));
  picture.kind = kind;
  return picture;
}

static void list_flac_pictures(tagger *t, const List<FLAC::Picture *> &pictures) {
  for (const auto *stored : pictures) {
    tagger_picture &picture = list_picture(t, stored->data(), stored->mimeType(), stored->description(), stored->type());
    picture.width = stored->width();
    picture.height = stored->height();
  }
}

static void list_pictures(tagger *t) {
  File *file = t->file.get();
  if (auto id3 = id3_of(file)) {
    for (auto frame : id3->frameList("APIC"))
      if (auto stored = dynamic_cast<ID3v2::AttachedPictureFrame *>(frame))
        list_picture(t, stored->picture(), stored->mimeType(), stored->description(), stored->type());
  } else if (auto flac = dynamic_cast<FLAC::File *>(file)) {
    list_flac_pictures(t, flac->pictureList());
    if (flac->xiphComment()) list_flac_pictures(t, flac->xiphComment()->pictureList());
  } else if (auto comments = dynamic_cast<Ogg::XiphComment *>(file->tag())) {
    list_flac_pictures(t, comments->pictureList());
  } else if (auto mp4 = dynamic_cast<MP4::Tag *>(file->tag())) {
    for (const auto &stored : mp4->item("covr").toCoverArtList())
      list_picture(t, stored.data(), "", "", FLAC::Picture::FrontCover);
  } else if (auto asf = dynamic_cast<ASF::Tag *>(file->tag())) {
    for (const auto &attribute : asf->attribute("WM/Picture")) {
      ASF::Picture stored = attribute.toPicture();
      if (stored.isValid()) list_picture(t, stored.picture(), stored.mimeType(), stored.description(), stored.type());
    }
  }
}

const tagger_picture *tagger_pictures(tagger *t, int *count) try {
  list_pictures(t);
  *count = t->pictures.size();
  return t->pictures.data();
} catch (...) {
  *count = 0;
  return nullptr;
}

void tagger_add(tagger *t, const char *name, const char *value) { t->added.insert(utf8(name), utf8(value)); }

void tagger_add_freeform(tagger *t, const char *name, const char *value) { t->freeform.insert(utf8(name), utf8(value)); }

static FLAC::Picture *new_flac_picture(const tagger_picture &picture) {
  auto stored = new FLAC::Picture;
  stored->setData(ByteVector(picture.data, picture.size));
  stored->setMimeType(picture.media_type);
  stored->setDescription(utf8(picture.description));
  stored->setType(FLAC::Picture::Type(picture.kind));
  stored->setWidth(picture.width);
  stored->setHeight(picture.height);
  return stored;
}

void tagger_add_picture(tagger *t, tagger_picture picture) {
  File *file = t->file.get();
  if (auto id3 = id3_of(file)) {
    auto frame = new ID3v2::AttachedPictureFrame;
    frame->setPicture(ByteVector(picture.data, picture.size));
    frame->setMimeType(picture.media_type);
    frame->setDescription(utf8(picture.description));
    frame->setType(ID3v2::AttachedPictureFrame::Type(picture.kind));
    id3->addFrame(frame);
  } else if (auto flac = dynamic_cast<FLAC::File *>(file)) {
    flac->addPicture(new_flac_picture(picture));
  } else if (auto comments = dynamic_cast<Ogg::XiphComment *>(file->tag())) {
    comments->addPicture(new_flac_picture(picture));
  } else if (auto mp4 = dynamic_cast<MP4::Tag *>(file->tag()); mp4 && mp4_cover_formats.count(picture.media_type)) {
    MP4::CoverArtList covers = mp4->item("covr").toCoverArtList();
    covers.append(MP4::CoverArt(mp4_cover_formats.at(picture.media_type), ByteVector(picture.data, picture.size)));
    mp4->setItem("covr", covers);
  }
}

static bool save_id3(File *file, ID3v2::Tag *id3, const PropertyMap &all) {
  // Neither FFmpeg nor a reader of version 2.3 knows the frame for a mood.
  id3->setProperties(PropertyMap(all).erase("MOOD"));
  if (all.contains("MOOD")) id3->addFrame(new ID3v2::UserTextIdentificationFrame("MOOD", all["MOOD"], String::UTF8));
  if (auto wav = dynamic_cast<RIFF::WAV::File *>(file)) return wav->save(RIFF::WAV::File::ID3v2, File::StripNone);
  if (auto mpeg = dynamic_cast<MPEG::File *>(file)) return mpeg->save(MPEG::File::ID3v2, File::StripNone, ID3v2::v4, File::DoNotDuplicate);
  return file->save();
}

static bool save(tagger *t) {
  File *file = t->file.get();
  auto id3 = id3_of(file);
  PropertyMap all = id3 ? id3->properties() : file->properties();
  for (const auto &[name, values] : t->added) all.replace(name, values);
  if (id3) return save_id3(file, id3, all);
  PropertyMap without_atom = file->setProperties(all);
  if (auto mp4 = dynamic_cast<MP4::Tag *>(file->tag()))
    for (const auto &[name, values] : without_atom.merge(t->freeform)) mp4->setItem("----:com.apple.iTunes:" + name, values);
  return file->save();
}

int tagger_close(tagger *owned) try {
  std::unique_ptr<tagger> t(owned);
  errno = 0; // TagLib does not check its writes
  bool saved = !t->writable || save(t.get());
  t.reset();
  if (errno == ENOSPC || errno == EFBIG || errno == EDQUOT || errno == EIO) return errno;
  return saved ? 0 : EIO;
} catch (...) {
  return ENOMEM;
}
