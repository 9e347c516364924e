#include "tagger.h"
#include "versions.h"

#include <cerrno>
#include <memory>
#include <string>
#include <unistd.h>

#include <taglib/aifffile.h>
#include <taglib/apefile.h>
#include <taglib/apetag.h>
#include <taglib/asffile.h>
#include <taglib/attachedpictureframe.h>
#include <taglib/fileref.h>
#include <taglib/flacfile.h>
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
  PropertyMap added;
  std::string list;
};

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

const char *tagger_list(tagger *t, int *size) try {
  PropertyMap all = t->file->properties();
  APE::File tail(t->stream.get(), false); // any file may end in an APE tag
  if (tail.APETag())
    for (const auto &[name, values] : tail.APETag()->properties())
      if (!all.contains(name)) all.insert(name, values);
  for (const auto &[name, values] : all)
    for (const auto &value : values)
      t->list.append(name.toCString(true)).append(1, '\0').append(value.toCString(true)).append(1, '\0');
  *size = t->list.size();
  return t->list.data();
} catch (...) {
  *size = 0;
  return "";
}

void tagger_add(tagger *t, const char *name, const char *value) { t->added.insert(String(name, String::UTF8), String(value, String::UTF8)); }

static ID3v2::Tag *id3_of(File *file) {
  if (auto mpeg = dynamic_cast<MPEG::File *>(file)) return mpeg->ID3v2Tag(true);
  if (auto wav = dynamic_cast<RIFF::WAV::File *>(file)) return wav->ID3v2Tag();
  return nullptr;
}

void tagger_add_picture(tagger *t, const char *media_type, const char *description, int kind, const char *data, int size) {
  if (auto id3 = id3_of(t->file.get())) {
    auto picture = new ID3v2::AttachedPictureFrame;
    picture->setMimeType(media_type), picture->setDescription(String(description, String::UTF8));
    picture->setType(ID3v2::AttachedPictureFrame::Type(kind)), picture->setPicture(ByteVector(data, size));
    id3->addFrame(picture);
  } else if (auto comments = dynamic_cast<Ogg::XiphComment *>(t->file->tag())) {
    auto picture = new FLAC::Picture;
    picture->setMimeType(media_type), picture->setDescription(String(description, String::UTF8));
    picture->setType(FLAC::Picture::Type(kind)), picture->setData(ByteVector(data, size));
    comments->addPicture(picture);
  }
}

static bool save(File *file, const PropertyMap &added) {
  auto id3 = id3_of(file);
  PropertyMap all = id3 ? id3->properties() : file->properties();
  for (const auto &[name, values] : added) all.replace(name, values);
  if (id3) {
    // Neither FFmpeg nor a reader of version 2.3 knows the frame for a mood.
    id3->setProperties(PropertyMap(all).erase("MOOD"));
    if (all.contains("MOOD")) id3->addFrame(new ID3v2::UserTextIdentificationFrame("MOOD", all["MOOD"], String::UTF8));
    if (auto wav = dynamic_cast<RIFF::WAV::File *>(file)) return wav->save(RIFF::WAV::File::ID3v2, File::StripNone);
    return dynamic_cast<MPEG::File *>(file)->save(MPEG::File::ID3v2, File::StripNone, ID3v2::v4, File::DoNotDuplicate);
  }
  PropertyMap unknown = file->setProperties(all);
  if (auto mp4 = dynamic_cast<MP4::File *>(file))
    for (const auto &[name, values] : unknown) mp4->tag()->setItem("----:com.apple.iTunes:" + name, values);
  return file->save();
}

int tagger_close(tagger *owned) try {
  std::unique_ptr<tagger> t(owned);
  errno = 0; // TagLib does not check its writes
  bool saved = !t->writable || save(t->file.get(), t->added);
  t.reset();
  return errno == ENOSPC || errno == EFBIG || errno == EDQUOT || errno == EIO ? errno : saved ? 0 : EIO;
} catch (...) {
  return ENOMEM;
}
