// A C interface to TagLib, whose own has neither all tags nor several values.

#ifdef __cplusplus
extern "C" {
#endif

typedef struct tagger tagger;

typedef struct {
  const char *data, *media_type, *description;
  int size, kind, width, height;
} tagger_picture;

// tagger_open takes libavformat's name for the file's format. It returns NULL for a file that TagLib does not know.
tagger *tagger_open(int descriptor, const char *format, int writable);
// tagger_list returns each name and each value with a zero after it. The tagger owns them.
const char *tagger_list(tagger *t, int *size);
// tagger_pictures returns an array that the tagger owns.
const tagger_picture *tagger_pictures(tagger *t, int *count);

void tagger_add(tagger *t, const char *name, const char *value);
// tagger_add_freeform is for MP4. It adds an atom of text, whether or not the name has an atom of its own.
void tagger_add_freeform(tagger *t, const char *name, const char *value);
// tagger_add_picture does nothing where the format has no place for the picture.
void tagger_add_picture(tagger *t, tagger_picture picture);
// tagger_close writes what has been added. It returns 0 or an errno.
int tagger_close(tagger *t);

// tagger_calls_encoder_encoded_by is true if MP4's ENCODEDBY is the encoder's name.
int tagger_calls_encoder_encoded_by(void);

#ifdef __cplusplus
}
#endif
