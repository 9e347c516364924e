package relay

import (
	"strconv"

	"github.com/gst-soundstage/soundstage/pipelines/internal/es"
)

const (
	aacSamples = 1024
	// aacMemory is the number of frames over which the bit rate is averaged.
	aacMemory = 64
	// aacSilence is the room, in bits, up to which a frame is taken for silence and says nothing of the bit rate.
	aacSilence = 400
	// aacMostBits is the limit of the standard for a stereo frame.
	aacMostBits = 2 * 6144
)

func isAAC(c es.Codec) bool { return c == es.ADTS || c == es.LATM }

func aacOptions(s encoderSettings) map[string]string {
	// In Hz: 11 kHz at 64 kbit/s, 16 at 128, and 20 from 224.
	bandwidth := min(1000+s.bitrate*10/64, 6000+s.bitrate*5/64, 10667+s.bitrate/24, 20000, s.rate/2)
	return map[string]string{
		// The fast coder aims each frame at the bit rate of the moment. A fixed quality turns off the
		// encoder's own control, which winds up in silence and then overshoots fivefold.
		"aac_coder": "fast", "flags": "+qscale", "global_quality": "120",
		// Noise and intensity bands would lose the phase between the channels.
		"aac_pns": "0", "aac_is": "0",
		"cutoff": strconv.Itoa(bandwidth),
	}
}

// aacBudget says what to ask of the encoder, so that each new frame nearly fills the old one.
type aacBudget struct {
	// most limits the bit rate, in bit/s, unless it is 0.
	most int

	meanRoom float64 // in bits
	frames   int
	boost    float64 // the share by which the encoder is asked for more than there is room for
}

func (b *aacBudget) add(f *es.Frame) {
	if f.Room > aacSilence {
		b.frames = min(b.frames+1, aacMemory)
		b.meanRoom += (float64(f.Room) - b.meanRoom) / float64(b.frames)
	}
}

func (b *aacBudget) usable(room float64, rate int) float64 {
	if b.most > 0 {
		room = min(room, float64(b.most)*aacSamples/float64(rate))
	}
	return min(room, aacMostBits)
}

// bitrates returns the track's, and the one to ask for in a frame.
func (b *aacBudget) bitrates(f *es.Frame) (mean, own int) {
	const least = 8000
	bitrate := func(bits float64) int { return max(least, int(bits*float64(f.Rate)/aacSamples)) }
	return bitrate(b.usable(b.meanRoom, f.Rate)), bitrate(min((1+b.boost)*b.usable(float64(f.Room), f.Rate), aacMostBits))
}

// learn steers towards one frame in eight being too large, which costs it its highest bands.
func (b *aacBudget) learn(f *es.Frame, encoded []byte) {
	const step, lowest, highest = 0.004, -0.3, 0.25
	switch {
	case f.Room <= aacSilence:
	case float64(8*len(encoded)) > b.usable(float64(f.Room), f.Rate):
		b.boost = max(b.boost-7*step, lowest)
	default:
		b.boost = min(b.boost+step, highest)
	}
}

// exceeded reports whether the limit is clearly more than a track at a sample rate has room for.
func (b *aacBudget) exceeded(rate int) bool {
	return b.frames == aacMemory && float64(b.most) > 1.25*b.meanRoom*float64(rate)/aacSamples
}
