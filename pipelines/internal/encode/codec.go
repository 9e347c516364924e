// Package encode turns samples into the files and the frames of a codec.
package encode

import (
	"fmt"
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/pipelines/internal/graph"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// Codec is a way of storing sound.
type Codec struct {
	Name, Title string
	Extensions  []string // of its own files, the usual one first
	// Delay is how many frames late a decoder gives the sound, and Frame the length of a packet.
	Delay, Frame int

	samples []pcm.Sample // shallowest first
	rates   []int        // ascending; nil for any
	holds   func(core.Layout) bool
	bitrate func(channels int) int // the default, in kbit/s
	encoder func(kbits int) graph.Part
}

func oneOf(layouts ...core.Layout) func(core.Layout) bool {
	return func(l core.Layout) bool { return slices.Contains(layouts, pcm.WithRears(l)) }
}

func hasMask(l core.Layout) bool {
	_, _, ok := pcm.WaveMask(l)
	return ok
}

func libav(name string) func(int) graph.Part {
	return func(kbits int) graph.Part { return graph.Of("avenc_"+name, "bitrate", strconv.Itoa(1000*kbits)) }
}

var (
	ac3Rates   = []int{32000, 44100, 48000}
	ac3Layouts = oneOf(core.Mono, core.Stereo, core.Surround21, core.Surround30, core.Surround31, core.Quad, core.Surround50, core.Surround51)
	xiphLayout = oneOf(core.Mono, core.Stereo, core.Surround30, core.Quad, core.Surround50, core.Surround51, core.Surround71)
)

func ac3Bitrate(channels int) int { return min(640, 128*channels) }

// The codecs.
var (
	FLAC = &Codec{
		Name: "flac", Title: "FLAC", Extensions: []string{".flac"}, Frame: 4608, samples: []pcm.Sample{pcm.S16, pcm.S24},
		holds:   func(l core.Layout) bool { return l.Channels <= 8 && hasMask(l) },
		encoder: func(int) graph.Part { return graph.Of("flacenc", "blocksize", "4608", "streamable-subset", "false") },
	}
	WAV = &Codec{
		Name: "wav", Title: "WAV", Extensions: []string{".wav"}, samples: []pcm.Sample{pcm.S16, pcm.S24, pcm.S32, pcm.F32}, holds: hasMask,
		encoder: func(int) graph.Part { return graph.Of("identity") },
	}
	Opus = &Codec{
		Name: "opus", Title: "Opus", Extensions: []string{".opus", ".ogg", ".oga"}, Delay: 312, Frame: 960, samples: []pcm.Sample{pcm.S16}, rates: []int{48000},
		holds:   func(l core.Layout) bool { return xiphLayout(l) || l.Mask == 0 && l.Channels <= 8 },
		bitrate: func(channels int) int { return 32 + 64*channels },
		encoder: func(kbits int) graph.Part {
			return graph.Of("opusenc", "bitrate", strconv.Itoa(1000*kbits), "bitrate-type", "constrained-vbr")
		},
	}
	AAC = &Codec{
		Name: "aac", Title: "AAC", Extensions: []string{".m4a", ".m4b", ".mp4", ".aac"}, Delay: 1024, Frame: 1024, samples: []pcm.Sample{pcm.F32},
		rates:   []int{8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000, 64000, 88200, 96000},
		holds:   oneOf(core.Mono, core.Stereo, core.Surround30, core.Surround50, core.Surround51),
		bitrate: func(channels int) int { return 64 + 64*channels }, encoder: libav("aac"),
	}
	AC3 = &Codec{
		Name: "ac3", Title: "AC-3", Extensions: []string{".ac3"}, Delay: 256, Frame: 1536, samples: []pcm.Sample{pcm.F32},
		rates: ac3Rates, holds: ac3Layouts, bitrate: ac3Bitrate, encoder: libav("ac3"),
	}
	EAC3 = &Codec{
		Name: "eac3", Title: "E-AC-3", Extensions: []string{".eac3", ".ec3"}, Delay: 256, Frame: 1536, samples: []pcm.Sample{pcm.F32},
		rates: ac3Rates, holds: ac3Layouts, bitrate: ac3Bitrate, encoder: libav("eac3"),
	}

	// MP2 and MP3 are only for broadcasts that came in them.
	MP2 = &Codec{Title: "MP2", Delay: 481, samples: []pcm.Sample{pcm.F32}, encoder: func(kbits int) graph.Part {
		return graph.Of("twolamemp2enc", "bitrate", strconv.Itoa(kbits), "mode", "stereo")
	}}
	MP3 = &Codec{Title: "MP3", Delay: 1105, samples: []pcm.Sample{pcm.S16}, encoder: func(kbits int) graph.Part {
		return graph.Of("lamemp3enc", "target", "bitrate", "cbr", "true", "bitrate", strconv.Itoa(kbits))
	}}
)

// Codecs are those that files can be written in, the best first.
var Codecs = []*Codec{FLAC, WAV, Opus, AAC, AC3, EAC3}

// Rate returns the lowest rate of the codec that keeps all of a stream's band, or else its highest.
func (c *Codec) Rate(rate int) int {
	const highestOfFLAC = 655350
	if rate = min(max(rate, core.MinRate), core.MaxRate); c == FLAC && rate > highestOfFLAC {
		return rate / 2
	} else if c.rates == nil {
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

// IsLossy reports whether the codec has a bit rate to choose.
func (c *Codec) IsLossy() bool { return c.bitrate != nil }

// Check refuses a layout that the codec cannot hold, and names what would do.
func (c *Codec) Check(l core.Layout, inMatroska bool) error {
	holds := func(c *Codec, l core.Layout) bool {
		// Matroska has no channel mask, so players go by the count.
		return c.holds(l) && (c != WAV || !inMatroska || l.Mask == 0 || oneOf(core.Stereo, core.Surround51, core.Surround71)(l))
	}
	if holds(c, l) {
		return nil
	}
	var others, advice []string
	for _, other := range Codecs {
		if holds(other, l) && inMatroska {
			others = append(others, "--codec="+other.Name)
		} else if other.holds(l) {
			others = append(others, other.Extensions[0])
		}
	}
	if others != nil {
		advice = append(advice, "write "+strings.Join(others, " or "))
	}
	for _, smaller := range []core.Layout{core.Surround71, core.Surround51} {
		if bits.OnesCount64(l.Mask) >= smaller.Channels && holds(c, smaller) || l.Mask != 0 && smaller == core.Surround51 {
			advice = append(advice, "use --layout="+pcm.Name(smaller))
			break
		}
	}
	title := c.Title
	if inMatroska {
		title += " in Matroska"
	}
	return fmt.Errorf("%s cannot hold %s: %s", title, pcm.Name(l), strings.Join(advice, ", or "))
}
