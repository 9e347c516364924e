package relay

import (
	"math"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av"
	"github.com/gst-soundstage/soundstage/pipelines/internal/es"
)

// decoders has libavcodec's names.
var decoders = map[es.Codec]string{
	es.MP1: "mp1float", es.MP2: "mp2float", es.MP3: "mp3float", es.ADTS: "aac", es.LATM: "aac_latm", es.AC3: "ac3", es.EAC3: "eac3",
}

// encoderSettings is all that an encoder is opened with.
type encoderSettings struct {
	codec          es.Codec
	rate, bitrate  int
	joint, checked bool
}

// serves reports whether an encoder with these settings will do for others.
func (s encoderSettings) serves(wanted encoderSettings) bool {
	var tolerance float64
	switch {
	case isAAC(s.codec): // it only chooses the bandwidth
		tolerance = 0.25
	case s.codec == es.EAC3: // at 44.1 kHz, frames differ by a word
		tolerance = 0.02
	}
	near := math.Abs(float64(s.bitrate-wanted.bitrate)) <= tolerance*float64(wanted.bitrate)
	s.bitrate = wanted.bitrate
	return near && s == wanted
}

func (s encoderSettings) open() (*av.FrameEncoder, error) {
	open := func(name string, options map[string]string) (*av.FrameEncoder, error) {
		return av.NewFrameEncoder(name, s.rate, s.bitrate, options)
	}
	number := map[bool]string{false: "0", true: "1"}
	switch s.codec {
	case es.MP2:
		// TwoLAME refuses the bit rates that MPEG-1 keeps for mono, which some streams have all the same.
		if s.rate >= 32000 && s.bitrate <= 80000 && s.bitrate != 64000 {
			return open("mp2", nil)
		}
		return open("libtwolame", map[string]string{"mode": number[s.joint], "error_protection": number[s.checked]})
	case es.MP3:
		return open("libmp3lame", map[string]string{"reservoir": "0", "joint_stereo": number[s.joint]})
	case es.AC3:
		return open("ac3", nil)
	case es.EAC3:
		return open("eac3", nil)
	}
	return open("aac", aacOptions(s))
}

// soundBuffer holds the recent part of the processed sound. Positions count from the start of a run.
type soundBuffer struct {
	planes [2][]float32
	start  int64
}

func (b *soundBuffer) end() int64 { return b.start + int64(len(b.planes[0])) }

func (b *soundBuffer) append(planes [][]float32) {
	for c := range b.planes {
		b.planes[c] = append(b.planes[c], planes[c]...)
	}
}

// read gives silence for what the buffer does not hold.
func (b *soundBuffer) read(dst [2][]float32, from int64) {
	for c, plane := range b.planes {
		clear(dst[c])
		copy(dst[c][min(max(b.start-from, 0), int64(len(dst[c]))):], plane[min(max(from-b.start, 0), int64(len(plane))):])
	}
}

func (b *soundBuffer) dropBefore(position int64) {
	if n := min(position, b.end()) - b.start; n > 0 {
		for c, plane := range b.planes {
			b.planes[c] = plane[:copy(plane, plane[n:])]
		}
		b.start += n
	}
}

// primingFrames is the number of frames that an encoder runs before the first that is used.
const primingFrames = 2

// encoder gives frames on the grid of the old ones. It starts early, and reads the sound
// ahead by the codec's delay, so that its frames can take turns with the old ones.
type encoder struct {
	encoderSettings
	codec *av.FrameEncoder
	err   error // why it could not be opened
	input [2][]float32
	fed   int64 // the position in the sound
	ready [][]byte
	next  int64 // the number of the first ready frame
}

func (e *encoder) close() {
	if e.codec != nil {
		e.codec.Close()
	}
	*e = encoder{}
}

// frame returns one by its number in the run, or nil if that needs more sound. The
// bit rate is that of this frame in AAC. After sound that has ended, there is silence.
func (e *encoder) frame(number int64, wanted encoderSettings, bitrate int, b *soundBuffer, ended bool) ([]byte, error) {
	if !e.serves(wanted) || e.err == nil && number > e.next+primingFrames {
		e.start(number-primingFrames, wanted)
	}
	for e.err == nil {
		for len(e.ready) > 0 && e.next < number {
			e.ready, e.next = e.ready[1:], e.next+1
		}
		if len(e.ready) > 0 {
			return e.ready[0], nil
		}
		length := int64(e.codec.Length())
		if e.fed+length > b.end() && !ended {
			return nil, nil
		}
		b.read(e.input, e.fed)
		if isAAC(wanted.codec) {
			e.codec.SetBitrate(bitrate)
		}
		e.fed += length
		e.ready, e.err = e.codec.Encode(e.ready, e.input[0], e.input[1])
	}
	return nil, e.err
}

func (e *encoder) start(number int64, s encoderSettings) {
	e.close()
	e.encoderSettings, e.next = s, number
	e.codec, e.err = s.open()
	if e.err == nil {
		length := e.codec.Length()
		e.fed = number*int64(length) + int64(e.codec.Delay())
		e.input = [2][]float32{make([]float32, length), make([]float32, length)}
	}
}
