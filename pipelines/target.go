package pipelines

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gst-soundstage/soundstage/pipelines/internal/encode"
)

// Codecs lists the values of Conversion.Codec.
func Codecs() (names []string) {
	for _, codec := range encode.Codecs {
		names = append(names, codec.Name)
	}
	return names
}

func codecNamed(name string) *encode.Codec {
	if i := slices.Index(Codecs(), strings.ToLower(name)); i >= 0 {
		return encode.Codecs[i]
	}
	return nil
}

// target is the kind of file to write.
type target struct {
	codec     *encode.Codec
	extension string
	matroska  bool
}

func (c Conversion) target() (target, error) {
	to := target{codec: codecNamed(c.Codec), extension: strings.ToLower(filepath.Ext(c.Output))}
	own := slices.IndexFunc(encode.Codecs, func(codec *encode.Codec) bool { return slices.Contains(codec.Extensions, to.extension) })
	switch to.matroska = to.extension == ".mkv" || to.extension == ".mka"; {
	case to.matroska:
		to.codec = cmp.Or(to.codec, encode.FLAC)
	case own < 0:
		return to, errors.New("the name ends in neither .flac nor .wav, nor in .opus, .m4a, .aac, .ac3, .eac3, .mkv or .mka")
	case to.codec != nil && to.codec != encode.Codecs[own]:
		return to, fmt.Errorf("%s does not go in a %s file: write %s or .mkv", to.codec.Title, to.extension, to.codec.Extensions[0])
	default:
		to.codec = encode.Codecs[own]
	}
	switch {
	case c.Bitrate != 0 && !to.codec.IsLossy():
		return to, fmt.Errorf("%s has no bit rate to choose", to.codec.Title)
	case c.Bits != 0 && (to.codec.IsLossy() || to.codec.Sample(depths[c.Bits]) != depths[c.Bits]):
		return to, fmt.Errorf("%s does not store %d bits: write .wav", to.codec.Title, c.Bits)
	}
	return to, nil
}
