package upmix

import (
	"github.com/gst-soundstage/soundstage/core/internal/bass"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// subwoofer feeds the LFE channel. It works in the time domain, where the cutoff
// does not depend on the block size.
type subwoofer struct {
	*bass.Manager
	channels []int
	held     []float32
}

func newSubwoofer(channels []channel, rate, hop int) *subwoofer {
	s := &subwoofer{Manager: bass.New(rate, 2, hop, bass.ByPower), held: make([]float32, hop)}
	for i, c := range channels {
		if c.role == bassRole {
			s.channels = append(s.channels, i)
		}
	}
	return s
}

func (s *subwoofer) reset() {
	clear(s.held)
	s.Reset()
}

// render writes the LFE channel, one hop late like the STFT, and takes the bass
// out of src where it is redirected.
func (s *subwoofer) render(dst, src [][]float32) {
	if len(s.channels) == 0 {
		return
	}
	for _, c := range s.channels {
		vec.Scale(dst[c], s.held, 1/float32(len(s.channels)))
	}
	s.Gather(s.held, src)
	s.Strip(src)
}
