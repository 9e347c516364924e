package output

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// Limits of the bit rate, in kbit/s.
const (
	minBitrate    = 32
	maxBitrate    = 640 // that of AC-3
	maxMP3Bitrate = 320
)

var samplesByBits = map[int]pcm.Sample{16: pcm.S16, 24: pcm.S24, 32: pcm.F32}

// Encoding is what a user has chosen of an output's format. Zero values leave the choice open.
type Encoding struct {
	// Codec is one of CodecNames. Extension counts in place of that of the output's name.
	Codec, Extension string
	// Bitrate is that of a lossy codec in kbit/s, and Bits the depth of a lossless one.
	Bitrate, Bits int
}

// Target is the kind of file to write.
type Target struct {
	Container *av.Container
	Codec     *av.Codec
}

// CodecNames lists the values of Encoding.Codec.
func CodecNames() (names []string) {
	for _, codec := range av.Codecs {
		names = append(names, codec.Name)
	}
	return names
}

// ChosenCodec is nil where none is chosen.
func (e Encoding) ChosenCodec() *av.Codec {
	if i := slices.Index(CodecNames(), strings.ToLower(e.Codec)); i >= 0 {
		return av.Codecs[i]
	}
	return nil
}

// ChosenSample is empty where no depth is chosen.
func (e Encoding) ChosenSample() pcm.Sample { return samplesByBits[e.Bits] }

// Check returns an error for a choice that suits no output.
func (e Encoding) Check() error {
	switch {
	case e.Codec != "" && e.ChosenCodec() == nil:
		return fmt.Errorf("codec: %q is not one of %s", e.Codec, strings.Join(CodecNames(), ", "))
	case e.Bits != 0 && e.ChosenSample() == "":
		return fmt.Errorf("bits: %d is not 16, 24 or 32", e.Bits)
	}
	return CheckBitrate(e.Bitrate)
}

// CheckBitrate returns an error for a bit rate, in kbit/s, that no codec has. 0 stands for the default.
func CheckBitrate(bitrate int) error {
	if bitrate != 0 && (bitrate < minBitrate || bitrate > maxBitrate) {
		return fmt.Errorf("bitrate: %d is not from %d to %d kbit/s", bitrate, minBitrate, maxBitrate)
	}
	return nil
}

// Target goes by the output's extension. Standard output gets Matroska for a film, and else the codec's own stream.
func (e Encoding) Target(path string, isFilm bool) (Target, error) {
	extension := e.extension(path, isFilm)
	i := slices.IndexFunc(av.Containers, func(c *av.Container) bool { return slices.Contains(c.Extensions, extension) })
	if i < 0 {
		const known = "neither .flac nor .wav, nor .opus, .m4a, .aac, .ac3, .eac3, .mp3, .mp4, .mkv or .mka"
		if e.Extension != "" {
			return Target{}, errors.New("the format is " + known)
		}
		return Target{}, errors.New("the name ends in " + known)
	}
	container := av.Containers[i]
	codec := cmp.Or(e.ChosenCodec(), container.Codecs[0])
	switch {
	case !slices.Contains(container.Codecs, codec):
		return Target{}, fmt.Errorf("%s does not go in a %s file: write %s or .mkv", codec.Title, extension, codec.Extension)
	case path == Standard && container.NeedsFile():
		return Target{}, errors.New("MP4 cannot be written to a pipe: write .mkv or .aac")
	case e.Bitrate != 0 && !codec.IsLossy():
		return Target{}, fmt.Errorf("%s has no bit rate to choose", codec.Title)
	case e.Bitrate > maxMP3Bitrate && codec == av.MP3:
		return Target{}, fmt.Errorf("MP3 has at most %d kbit/s", maxMP3Bitrate)
	case e.Bits != 0 && (codec.IsLossy() || codec.Sample(e.ChosenSample()) != e.ChosenSample()):
		return Target{}, fmt.Errorf("%s does not store %d bits: write .wav", codec.Title, e.Bits)
	}
	return Target{container, codec}, nil
}

// extension is in lower case, with its dot.
func (e Encoding) extension(path string, isFilm bool) string {
	switch {
	case e.Extension != "":
		return strings.ToLower(filepath.Ext("." + e.Extension))
	case path != Standard:
		return strings.ToLower(filepath.Ext(path))
	case isFilm:
		return av.Matroska.Extensions[0]
	}
	return cmp.Or(e.ChosenCodec(), av.WAV).PipeExtension
}

// CopiesStreams reports whether the output gets a copy of the input's streams. A song in MP4 is the new track alone.
func (t Target) CopiesStreams(file *av.File) bool {
	return t.Container == av.Matroska || t.Container == av.MP4 && len(file.Streams) > 1
}
