package av

import (
	"fmt"
	"math/bits"
	"slices"
	"strings"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/pipelines/internal/av/muxing"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// Codec is a way of storing sound.
type Codec struct {
	Name, Title string
	// Extension is that of its own files, and PipeExtension that of what it is in a pipe.
	Extension, PipeExtension string

	encoder string
	samples []pcm.Sample // shallowest first
	rates   []int        // ascending; nil for any
	holds   func(core.Layout) bool
	bitrate func(channels int) int // the default, in kbit/s
}

func oneOf(layouts ...core.Layout) func(core.Layout) bool {
	return func(l core.Layout) bool { return slices.Contains(layouts, pcm.WithRears(l)) }
}

func hasMask(l core.Layout) bool {
	_, ok := waveMask(l)
	return ok
}

var (
	floats     = []pcm.Sample{pcm.F32}
	ac3Rates   = []int{32000, 44100, 48000}
	mpegRates  = []int{8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000}
	ac3Layouts = oneOf(core.Mono, core.Stereo, core.Surround21, core.Surround30, core.Surround31,
		core.Quad, core.Surround50, core.Surround51)
	vorbisLayouts = oneOf(core.Mono, core.Stereo, core.Surround30, core.Quad,
		core.Surround50, core.Surround51, core.Surround61Side, core.Surround71)
)

func ac3Bitrate(channels int) int { return min(640, 128*channels) }

// The codecs.
var (
	FLAC = &Codec{
		Name: "flac", Title: "FLAC", Extension: ".flac", PipeExtension: ".flac", encoder: "flac",
		samples: []pcm.Sample{pcm.S16, pcm.S24},
		holds:   func(l core.Layout) bool { return l.Channels <= 8 && hasMask(l) },
	}
	WAV = &Codec{
		Name: "wav", Title: "WAV", Extension: ".wav", PipeExtension: ".wav",
		samples: []pcm.Sample{pcm.S16, pcm.S24, pcm.S32, pcm.F32}, holds: hasMask,
	}
	Opus = &Codec{
		Name: "opus", Title: "Opus", Extension: ".opus", PipeExtension: ".opus", encoder: "libopus",
		samples: floats, rates: []int{48000},
		holds:   func(l core.Layout) bool { return vorbisLayouts(l) || l.Mask == 0 && l.Channels <= 8 },
		bitrate: func(channels int) int { return 32 + 64*channels },
	}
	AAC = &Codec{
		Name: "aac", Title: "AAC", Extension: ".m4a", PipeExtension: ".aac", encoder: "aac",
		samples: floats, rates: slices.Concat(mpegRates, []int{64000, 88200, 96000}),
		holds:   oneOf(core.Mono, core.Stereo, core.Surround30, core.Surround50, core.Surround51),
		bitrate: func(channels int) int { return 64 + 64*channels },
	}
	AC3 = &Codec{
		Name: "ac3", Title: "AC-3", Extension: ".ac3", PipeExtension: ".ac3", encoder: "ac3",
		samples: floats, rates: ac3Rates, holds: ac3Layouts, bitrate: ac3Bitrate,
	}
	EAC3 = &Codec{
		Name: "eac3", Title: "E-AC-3", Extension: ".eac3", PipeExtension: ".eac3", encoder: "eac3",
		samples: floats, rates: ac3Rates, holds: ac3Layouts, bitrate: ac3Bitrate,
	}
	MP3 = &Codec{
		Name: "mp3", Title: "MP3", Extension: ".mp3", PipeExtension: ".mp3", encoder: "libmp3lame",
		samples: floats, rates: mpegRates, holds: oneOf(core.Mono, core.Stereo),
		bitrate: func(channels int) int { return 128 * channels },
	}
)

// Codecs are those that files can be written in, the best first.
var Codecs = []*Codec{FLAC, WAV, Opus, AAC, AC3, EAC3, MP3}

// Rate returns the lowest rate of the codec that keeps all of a stream's band, or else its highest.
func (c *Codec) Rate(rate int) int {
	const highestOfFLAC = 655350 // Hz
	rate = min(max(rate, core.MinRate), core.MaxRate)
	if c == FLAC && rate > highestOfFLAC {
		return rate / 2
	}
	if c.rates == nil {
		return rate
	}
	i, _ := slices.BinarySearch(c.rates, rate)
	return c.rates[min(i, len(c.rates)-1)]
}

// Sample returns the codec's sample format that is nearest to one that is wished for.
func (c *Codec) Sample(wish pcm.Sample) pcm.Sample {
	if slices.Contains(c.samples, wish) {
		return wish
	}
	return c.samples[len(c.samples)-1]
}

// Holds reports whether the codec can store a layout.
func (c *Codec) Holds(l core.Layout) bool { return c.holds(l) }

// IsLossy reports whether the codec has a bit rate to choose.
func (c *Codec) IsLossy() bool { return c.bitrate != nil }

// StatesLoudness reports whether the codec has dialnorm, by which a player sets the level.
func (c *Codec) StatesLoudness() bool { return c == AC3 || c == EAC3 }

// Container is a kind of file.
type Container struct {
	Extensions []string
	// Codecs are those that it takes, the usual one first.
	Codecs []*Codec
	// Film is the name of a container that holds all of a file's streams, and else empty.
	Film string

	quirks *muxing.Quirks
}

// The containers that are asked for by name.
var (
	Wave     = &Container{[]string{".wav"}, []*Codec{WAV}, "", muxing.WAV}
	Matroska = &Container{[]string{".mkv", ".mka"}, Codecs, "Matroska", muxing.Matroska}
	MP4      = &Container{[]string{".mp4", ".m4v"}, []*Codec{AAC, FLAC, Opus, AC3, EAC3, MP3}, "MP4", muxing.MP4}
)

// Containers are all that can be written.
var Containers = []*Container{
	{[]string{".flac"}, []*Codec{FLAC}, "", muxing.FLAC},
	{[]string{".opus", ".ogg", ".oga"}, []*Codec{Opus}, "", muxing.Opus},
	{[]string{".m4a", ".m4b"}, []*Codec{AAC}, "", muxing.M4A},
	{[]string{".aac"}, []*Codec{AAC}, "", muxing.ADTS},
	{[]string{".ac3"}, []*Codec{AC3}, "", muxing.AC3},
	{[]string{".eac3", ".ec3"}, []*Codec{EAC3}, "", muxing.EAC3},
	{[]string{".mp3"}, []*Codec{MP3}, "", muxing.MP3},
	Wave, MP4, Matroska,
}

// NeedsFile is true of MP4, whose head is written last.
func (c *Container) NeedsFile() bool { return c.quirks.NeedsFile }

// Check refuses a layout that a codec cannot hold here, and names what would do.
func (c *Container) Check(codec *Codec, l core.Layout) error {
	holds := func(codec *Codec, l core.Layout) bool {
		// Where there is no channel mask, players go by the count.
		maskless := codec == WAV && c == Matroska || codec == FLAC && c == MP4
		return codec.holds(l) && (!maskless || l.Mask == 0 || oneOf(core.Stereo, core.Surround51, core.Surround71)(l))
	}
	if holds(codec, l) {
		return nil
	}
	var others, advice []string
	for _, other := range Codecs {
		if c.Film != "" && slices.Contains(c.Codecs, other) && holds(other, l) {
			others = append(others, "--codec="+other.Name)
		} else if other.holds(l) {
			others = append(others, other.Extension)
		}
	}
	if others != nil {
		advice = append(advice, "write "+strings.Join(others, " or "))
	}
	for _, smaller := range []core.Layout{core.Surround71, core.Surround51, core.Stereo} {
		if l.Mask != 0 && holds(codec, smaller) && (bits.OnesCount64(l.Mask) >= smaller.Channels || smaller != core.Surround71) {
			advice = append(advice, "use --layout="+pcm.Name(smaller))
			break
		}
	}
	format := codec.Title
	if c.Film != "" {
		format += " in " + c.Film
	}
	return fmt.Errorf("%s cannot hold %s: %s", format, pcm.Name(l), strings.Join(advice, ", or "))
}
