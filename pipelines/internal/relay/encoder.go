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

// recipe is all that an encoder is opened with.
type recipe struct {
	codec          es.Codec
	rate, bitrate  int
	joint, checked bool
}

// serves reports whether an encoder for one recipe will do for another.
func (r recipe) serves(wanted recipe) bool {
	var tolerance float64
	switch {
	case isAAC(r.codec): // it only chooses the bandwidth
		tolerance = 0.25
	case r.codec == es.EAC3: // at 44.1 kHz, frames differ by a word
		tolerance = 0.02
	}
	near := math.Abs(float64(r.bitrate-wanted.bitrate)) <= tolerance*float64(wanted.bitrate)
	r.bitrate = wanted.bitrate
	return near && r == wanted
}

func (r recipe) open() (*av.FrameEncoder, error) {
	open := func(name string, options map[string]string) (*av.FrameEncoder, error) {
		return av.NewFrameEncoder(name, r.rate, r.bitrate, options)
	}
	number := map[bool]string{false: "0", true: "1"}
	switch r.codec {
	case es.MP2:
		// TwoLAME refuses the bit rates that MPEG-1 keeps for mono, which some streams have all the same.
		if r.rate >= 32000 && r.bitrate <= 80000 && r.bitrate != 64000 {
			return open("mp2", nil)
		}
		return open("libtwolame", map[string]string{"mode": number[r.joint], "error_protection": number[r.checked]})
	case es.MP3:
		return open("libmp3lame", map[string]string{"reservoir": "0", "joint_stereo": number[r.joint]})
	case es.AC3:
		return open("ac3", nil)
	case es.EAC3:
		return open("eac3", nil)
	}
	return open("aac", aacOptions(r))
}

// tape holds the recent part of the processed sound. Positions count from the start of a run.
type tape struct {
	planes [2][]float32
	start  int64
}

func (t *tape) end() int64 { return t.start + int64(len(t.planes[0])) }

func (t *tape) append(planes [][]float32) {
	for c := range t.planes {
		t.planes[c] = append(t.planes[c], planes[c]...)
	}
}

// read gives silence for what the tape does not hold.
func (t *tape) read(dst [2][]float32, from int64) {
	for c, plane := range t.planes {
		clear(dst[c])
		copy(dst[c][min(max(t.start-from, 0), int64(len(dst[c]))):], plane[min(max(from-t.start, 0), int64(len(plane))):])
	}
}

func (t *tape) forgetBefore(position int64) {
	if n := min(position, t.end()) - t.start; n > 0 {
		for c, plane := range t.planes {
			t.planes[c] = plane[:copy(plane, plane[n:])]
		}
		t.start += n
	}
}

// priming is the number of frames that an encoder runs before the first that is used.
const priming = 2

// encoder gives frames on the grid of the old ones. It starts early, and reads the tape
// ahead by the codec's delay, so that its frames can take turns with the old ones.
type encoder struct {
	recipe
	codec *av.FrameEncoder
	err   error // why the recipe could not be opened
	input [2][]float32
	fed   int64 // the position on the tape
	ready [][]byte
	next  int64 // the number of the first ready frame
}

func (e *encoder) close() {
	if e.codec != nil {
		e.codec.Close()
	}
	*e = encoder{}
}

// frame returns one by its number in the run, or nil if that needs more of the tape. The
// bit rate is that of this frame in AAC. After the end of a tape that has ended, there is silence.
func (e *encoder) frame(number int64, wanted recipe, bitrate int, t *tape, ended bool) ([]byte, error) {
	if !e.serves(wanted) || e.err == nil && number > e.next+priming {
		e.start(number-priming, wanted)
	}
	for e.err == nil {
		for len(e.ready) > 0 && e.next < number {
			e.ready, e.next = e.ready[1:], e.next+1
		}
		if len(e.ready) > 0 {
			return e.ready[0], nil
		}
		length := int64(e.codec.Length())
		if e.fed+length > t.end() && !ended {
			return nil, nil
		}
		if t.read(e.input, e.fed); isAAC(wanted.codec) {
			e.codec.SetBitrate(bitrate)
		}
		e.fed += length
		e.ready, e.err = e.codec.Encode(e.ready, e.input[0], e.input[1])
	}
	return nil, e.err
}

func (e *encoder) start(number int64, r recipe) {
	e.close()
	e.recipe, e.next = r, number
	if e.codec, e.err = r.open(); e.err == nil {
		length := e.codec.Length()
		e.fed, e.input = number*int64(length)+int64(e.codec.Delay()), [2][]float32{make([]float32, length), make([]float32, length)}
	}
}
