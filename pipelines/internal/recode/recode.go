// Package recode decodes stereo frames, runs them through some elements,
// and encodes them again in their own codec, frame for frame and in sync.
package recode

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/pipelines/internal/encode"
	"github.com/gst-soundstage/soundstage/pipelines/internal/frame"
	"github.com/gst-soundstage/soundstage/pipelines/internal/graph"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

var codecs = map[frame.Codec]struct {
	caps, decoder string
	encoder       *encode.Codec
	// least is the bit rate in kbit/s for a codec whose frames vary, as the first may be silent.
	least int
}{
	frame.MP2:  {"audio/mpeg, mpegversion=1, layer=2, parsed=true", "avdec_mp2float", encode.MP2, 0},
	frame.MP3:  {"audio/mpeg, mpegversion=1, layer=3, parsed=true", "avdec_mp3float", encode.MP3, 128},
	frame.ADTS: {"audio/mpeg, mpegversion=4, stream-format=adts", "avdec_aac", encode.AAC, 192},
	frame.LATM: {"audio/mpeg, mpegversion=4, stream-format=loas", "avdec_aac_latm", encode.AAC, 192},
	frame.AC3:  {"audio/x-ac3", "avdec_ac3", encode.AC3, 0},
	frame.EAC3: {"audio/x-eac3", "avdec_eac3", encode.EAC3, 0},
}

// lastStereoService is the last of AC-3's kinds of service that the encoder takes in stereo.
const lastStereoService = 4

// Track recodes one track. It must be closed.
type Track struct {
	// Effects have no latency. They keep their state from one run of stereo to the next.
	Effects []graph.Part
	// Bitrate is that of AAC in kbit/s, or 0. The other codecs keep theirs.
	Bitrate int
	// OnDamage is told of each frame that could not be decoded, and became silence.
	OnDamage func()

	kind             frame.Header // of the run
	decoder, effects *graph.Chain
	encoder          *encode.Encoder
	format           pcm.Format // as decoded, which in HE-AAC has twice the header's rate
	sample           pcm.Sample // as encoded
	clock            time.Duration
	samples          []byte
	length           int // of a frame, as decoded
	skip             int // bytes still to leave out, to make up for the codec's delay
	encoded          []byte
	owed             []int // the length of each frame that has not been replaced
}

// Recode takes a frame, or nil for one that was lost, and returns the replacements that are ready.
func (t *Track) Recode(h frame.Header, data []byte) (ready [][]byte, err error) {
	if t.kind.Codec != "" && (h.Codec != t.kind.Codec || h.Rate != t.kind.Rate || h.Dialnorm != t.kind.Dialnorm) {
		if ready, err = t.Drain(); err != nil {
			return nil, err
		}
	}
	if err := t.decode(h, data); err != nil {
		return nil, err
	}
	if t.encoder == nil && len(t.samples) == 0 {
		return append(ready, data), nil // it may depend on a frame before the run
	}
	if t.encoder == nil {
		if err := t.startEncoder(); err != nil {
			return nil, err
		}
	}
	if size := t.length * t.format.FrameBytes(); len(t.samples) != size {
		if t.samples = make([]byte, size); data != nil {
			t.OnDamage()
		}
	}
	t.owed = append(t.owed, t.length)
	err = t.effects.Push(t.samples, t.clock, h.Duration())
	t.clock += h.Duration()
	return append(ready, t.take()...), err
}

func (t *Track) decode(h frame.Header, data []byte) (err error) {
	if t.decoder == nil {
		codec := codecs[h.Codec]
		t.decoder, err = graph.NewChain(func(p graph.Packet) error {
			if t.samples = append(t.samples, p.Data...); t.encoder == nil {
				t.format = pcm.FormatOf(p.Caps)
			}
			return nil
		}, graph.Of(codec.decoder, "max-errors", "-1"), graph.Of("audioconvert"), graph.Filter("audio/x-raw, format=F32LE, layout=interleaved, channels=2"))
		if err != nil {
			return err
		}
		t.kind = h
		t.decoder.SetCaps(fmt.Sprintf("%s, channels=2, rate=%d", codec.caps, h.Rate))
	}
	t.samples = t.samples[:0]
	if t.decoder.Push(data, t.clock, h.Duration()) != nil {
		// Damage can make a frame claim any format. The next one gets a new decoder.
		t.decoder.Close()
		t.decoder, t.samples = nil, t.samples[:0]
	}
	return nil
}

func (t *Track) startEncoder() (err error) {
	codec := codecs[t.kind.Codec]
	config := encode.Config{
		Codec: codec.encoder, Bitrate: max(codec.least, t.kind.Bitrate()),
		Format: pcm.Format{Sample: codec.encoder.Sample(pcm.F32), Rate: t.format.Rate, Layout: core.Stereo},
	}
	if t.kind.Dialnorm != 0 { // receivers set their volume by it
		config.Settings = map[string]string{"dialnorm": strconv.Itoa(t.kind.Dialnorm)}
		if t.kind.Service <= lastStereoService {
			config.Settings["audio-service-type"] = strconv.Itoa(t.kind.Service)
		}
	}
	if codec.encoder == encode.AAC {
		config.Bitrate = cmp.Or(t.Bitrate, config.Bitrate)
	}
	t.length, t.skip = len(t.samples)/t.format.FrameBytes(), codec.encoder.Delay*config.Format.FrameBytes()
	if t.encoder, err = config.Start(t.onEncoded); err != nil {
		return err
	}
	if t.effects != nil && t.sample != config.Format.Sample {
		t.effects.Close()
		t.effects = nil
	}
	if t.sample = config.Format.Sample; t.effects == nil {
		parts := append(slices.Clip(t.Effects), graph.Filter("audio/x-raw, format="+string(t.sample)))
		if t.effects, err = graph.NewChain(t.onProcessed, parts...); err != nil {
			return err
		}
	}
	t.effects.SetCaps(t.format.Caps())
	return nil
}

func (t *Track) onProcessed(p graph.Packet) error {
	skipped := min(t.skip, len(p.Data))
	t.skip -= skipped
	return t.encoder.Write(p.Data[skipped:])
}

func (t *Track) onEncoded(p graph.Packet) error {
	switch t.kind.Codec {
	case frame.ADTS:
		p.Data = frame.WrapADTS(p.Data, t.format.Rate, 2)
	case frame.LATM:
		p.Data = frame.WrapLATM(p.Data, t.format.Rate)
	}
	t.encoded = append(t.encoded, p.Data...)
	return nil
}

// take gives each old frame as many new ones as last as long.
func (t *Track) take() (ready [][]byte) {
	for len(t.owed) > 0 {
		size, left := 0, t.owed[0]
		for left > 0 {
			h, ok := frame.Parse(t.encoded[size:], frame.Header{})
			if !ok || size+h.Size > len(t.encoded) {
				return ready
			}
			size, left = size+h.Size, left-h.Samples
		}
		ready, t.encoded, t.owed = append(ready, t.encoded[:size:size]), t.encoded[size:], t.owed[1:]
		if len(t.owed) > 0 {
			t.owed[0] += left
		}
	}
	return ready
}

// Drain ends a run, and returns the replacements of all frames that are left.
func (t *Track) Drain() ([][]byte, error) {
	defer t.endRun()
	if t.encoder == nil {
		return nil, nil
	}
	const silence = 4096 // frames, which is more than any codec's delay and one frame
	err := cmp.Or(t.encoder.Write(make([]byte, silence*2*t.sample.Bytes())), t.encoder.Finish(context.Background()))
	ready := t.take()
	return append(ready, make([][]byte, len(t.owed))...), err
}

func (t *Track) endRun() {
	if t.decoder != nil {
		t.decoder.Close()
	}
	if t.encoder != nil {
		t.encoder.Close()
	}
	t.decoder, t.encoder, t.encoded, t.owed = nil, nil, nil, nil
}

// Close lets go of all elements.
func (t *Track) Close() {
	if t.endRun(); t.effects != nil {
		t.effects.Close()
	}
}
