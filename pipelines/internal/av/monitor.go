package av

// #include "glue.h"
import "C"

import (
	"github.com/gst-soundstage/soundstage/pipelines/internal/delivery"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// monitor measures what an encoder writes as a player will get it, so it decodes a lossy codec's packets. Its methods do nothing to nil.
type monitor struct {
	meter   delivery.Meter
	decoder *frameSource // nil for a lossless codec
}

// measure gives the encoder a monitor, before the first sample.
func (e *encoder) measure() (err error) {
	e.monitor = &monitor{}
	if !e.codec.IsLossy() {
		return nil
	}
	stored := C.avcodec_parameters_alloc()
	if stored == nil {
		return errNoMemory
	}
	defer C.avcodec_parameters_free(&stored)
	if err := check(C.avcodec_parameters_from_context(stored, e.context)); err != nil {
		return err
	}
	e.monitor.decoder, err = openFrameSource(stored, e.context.time_base, Reading{Stems: e.format.Mask == 0, Channel: bothChannels})
	return err
}

func (m *monitor) takeSamples(format pcm.Format, data []byte) {
	if m != nil && m.decoder == nil {
		m.meter.Add(format, data)
	}
}

func (m *monitor) takePacket(p *C.AVPacket) {
	if m == nil {
		return
	}
	m.decoder.send(p)
	for frame, err := m.decoder.receive(); err == nil; frame, err = m.decoder.receive() {
		m.meter.Add(frame.Format, frame.Data)
	}
}

func (m *monitor) close() {
	if m != nil {
		m.decoder.close()
	}
}

// Trial encodes and measures a sound as a Writer would, and keeps nothing of it.
type Trial struct{ encoder *encoder }

// NewTrial returns one, which must be closed. A bit rate of 0 is the codec's default.
func NewTrial(codec *Codec, format pcm.Format, kbits int) (*Trial, error) {
	e, err := newEncoder(codec, format, kbits, StandardMixLevels)
	if err != nil {
		return nil, err
	}
	e.out = func(p *C.AVPacket) error {
		freePacket(p)
		return nil
	}
	if err := e.measure(); err != nil {
		e.close()
		return nil, err
	}
	return &Trial{e}, nil
}

// Write takes whole frames.
func (t *Trial) Write(samples []byte) error { return t.encoder.write(samples) }

// Finish ends the sound.
func (t *Trial) Finish() (delivery.Figures, error) {
	err := t.encoder.finish()
	return t.encoder.monitor.meter.Figures(), err
}

// Close lets go of the codecs.
func (t *Trial) Close() { t.encoder.close() }
