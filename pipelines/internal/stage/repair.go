package stage

import (
	"fmt"
	"slices"
	"time"

	"github.com/gst-soundstage/soundstage/core/repair"
	samples "github.com/gst-soundstage/soundstage/internal/pcm"
	"github.com/gst-soundstage/soundstage/pipelines/internal/av"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// RepairHead is how much of a file's start is searched for a fault before any of it is played.
const RepairHead = 30 * time.Second

// Repair is a Stage that finds and mends the faults of stereo, on its way into another stage.
// Sound without a fault keeps its bytes, and so does all that is not stereo.
type Repair struct {
	Stage
	mender
}

// OnFault is told of each change of the fault, and of the time since the stage's start at which that is thought to have begun.
type OnFault func(status repair.Status, start time.Duration)

// NewRepair returns a stage that ends in next, and closes that.
func NewRepair(next Stage, mode repair.Mode, onFault OnFault) *Repair {
	return &Repair{next, mender{mode: mode, OnFault: onFault}}
}

// WarnOfFaults gives a warning for each fault that is mended.
func WarnOfFaults(warn func(error)) OnFault {
	return func(status repair.Status, _ time.Duration) {
		if status.Fault != repair.None {
			warn(fmt.Errorf("%v, which is mended", status))
		}
	}
}

// BeginFile says that a file starts with the next frame, and what fault it has there.
// Unless that is the one being mended, as on an album, the search starts afresh.
func (r *Repair) BeginFile(fault repair.Status) {
	if r.repairer != nil && r.repairer.Status() == fault {
		r.repairer.NewProgramme()
		return
	}
	r.repairer, r.assumed = nil, fault
	r.report(repair.Status{}, r.frames)
}

// SetFormat implements Stage.
func (r *Repair) SetFormat(format pcm.Format) error {
	r.setFormat(format)
	return r.Stage.SetFormat(format)
}

// Push implements Stage.
func (r *Repair) Push(data []byte) error {
	mended, err := r.mend(data)
	if err != nil {
		return err
	}
	return r.Stage.Push(mended)
}

// Time is how much sound the stage has had.
func (r *Repair) Time() time.Duration { return r.format.Duration(r.frames) }

// FaultAtStart returns the fault that a file has from its first sample, if its head shows one.
func FaultAtStart(head []av.Chunk) (fault repair.Status) {
	found := false
	m := mender{mode: repair.Detect, OnFault: func(status repair.Status, start time.Duration) {
		if !found && start == 0 {
			fault = status
		}
		found = true
	}}
	for _, chunk := range head {
		if found || chunk.Format != head[0].Format {
			break
		}
		m.setFormat(chunk.Format)
		_, err := m.mend(chunk.Data)
		if err != nil { // its rate is beyond the processors', so it is searched once it has been resampled
			break
		}
	}
	return fault
}

// MendHead returns a file's head as a Repair passes it on, for a later stage that looks ahead too.
func MendHead(head []av.Chunk, fault repair.Status) []av.Chunk {
	m := mender{mode: repair.Cancel, assumed: fault}
	mended := slices.Clone(head)
	for i, chunk := range head {
		if chunk.Rate != head[0].Rate {
			break
		}
		m.setFormat(chunk.Format)
		data, err := m.mend(chunk.Data)
		if err != nil { // as in FaultAtStart
			break
		}
		if m.repairer != nil && !m.repairer.Transparent() {
			mended[i].Data = slices.Clone(data)
		}
	}
	return mended
}

// mender runs a Repairer on interleaved frames of one rate.
type mender struct {
	mode    repair.Mode
	OnFault OnFault // may be nil

	format   pcm.Format
	repairer *repair.Repairer // nil until there is stereo, and again once that ends
	assumed  repair.Status    // for the next repairer
	status   repair.Status    // as last reported
	frames   int64

	codec   samples.Codec
	in, out [2][]float32
	mended  []byte
}

func (m *mender) setFormat(format pcm.Format) {
	m.format = format
	if format.Channels != 2 {
		m.repairer, m.assumed = nil, repair.Status{}
		m.report(repair.Status{}, m.frames)
	}
}

func (m *mender) report(status repair.Status, start int64) {
	if status != m.status && m.OnFault != nil {
		m.OnFault(status, m.format.Duration(start))
	}
	m.status = status
}

// mend returns the frames themselves if nothing has changed. Otherwise its result is valid until the next call.
func (m *mender) mend(data []byte) ([]byte, error) {
	frames := len(data) / m.format.FrameBytes()
	m.frames += int64(frames)
	if m.format.Channels != 2 || frames == 0 {
		return data, nil
	}
	if m.repairer == nil {
		repairer, err := repair.New(repair.Config{Mode: m.mode}, m.format.Rate)
		if err != nil {
			return nil, err
		}
		repairer.Assume(m.assumed)
		m.repairer = repairer
	}
	m.resize(frames)
	buffer := m.format.Buffer(data)
	m.codec.Decode(m.in[:], buffer)
	m.repairer.Process(m.out[:], m.in[:])
	m.report(m.repairer.Status(), m.frames-m.repairer.Age())
	if m.repairer.Transparent() {
		return data, nil
	}
	m.mended = slices.Grow(m.mended[:0], len(data))[:len(data)]
	buffer.Data = m.mended
	m.codec.Encode(buffer, m.out[:])
	return m.mended, nil
}

func (m *mender) resize(frames int) {
	if frames > cap(m.in[0]) {
		m.codec = samples.NewCodec(frames, 2)
		m.in = [2][]float32{make([]float32, frames), make([]float32, frames)}
		m.out = [2][]float32{make([]float32, frames), make([]float32, frames)}
	}
	for c := range m.in {
		m.in[c], m.out[c] = m.in[c][:frames], m.out[c][:frames]
	}
}
