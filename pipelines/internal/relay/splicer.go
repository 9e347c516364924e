package relay

import (
	"errors"
	"slices"

	"github.com/gst-soundstage/soundstage/pipelines/internal/es"
)

const (
	// maxSpliceDelay is the number of frames by which a splice may be put off for windows that fit.
	maxSpliceDelay = 8

	// A frame is recoded where the effect changes it by more than this share of its energy: -40 dB, or a gain of 0.09 dB.
	// The encoder's own noise is well above that. Recoding stops below -50 dB, so that it does not flicker.
	startingChange, stoppingChange = 1e-4, 1e-5
	// leastChange is the same as a mean square, for near silence: half a step of 16 bits.
	leastChange = 1.0 / (1 << 32)
)

var errCRCHasLeft = errors.New("the CRC of their scale factors has left the delay")

// oldFrame is a frame of the input, with where it and the one before it are.
type oldFrame struct {
	*es.Frame
	where, previous extent
}

// queuedFrame is an old frame whose sound has been processed.
type queuedFrame struct {
	oldFrame
	change float64
}

// splicer writes new frames over the old ones of a run: frames of one format that follow
// each other without a break. It leaves those alone whose sound has not been changed.
type splicer struct {
	line   *delayLine
	log    *trackLog
	joint  bool // the track has had joint stereo
	budget aacBudget
	splicerRun
}

// splicerRun is what a break resets.
type splicerRun struct {
	length   int // of a frame, in samples
	sound    soundBuffer
	encoder  encoder
	queue    []queuedFrame
	number   int64 // of the first in the queue
	recoding bool  // the frame before that one was replaced
	delayed  int   // frames by which a splice has been put off

	reservoir extent // MP3's last slots
	spare     int    // the bytes at their end that no new frame has used
}

// relativeChange is the energy of what the effect has changed, over that of the sound.
func relativeChange(dry, wet [][]float32) float64 {
	var change, energy float32
	for c, plane := range dry {
		for i, x := range plane {
			difference := wet[c][i] - x
			change += difference * difference
			energy += x * x
		}
	}
	if float64(change) <= leastChange*float64(len(dry)*len(dry[0])) {
		return 0
	}
	return float64(change / energy)
}

func (s *splicer) add(f oldFrame, dry, wet [][]float32) {
	s.length = len(wet[0])
	s.joint = s.joint || f.Joint
	s.budget.add(f.Frame)
	s.sound.append(wet)
	s.queue = append(s.queue, queuedFrame{f, relativeChange(dry, wet)})
	s.work(false)
}

// finish ends a run in silence. Its last frames overlap that, and can be replaced.
func (s *splicer) finish() {
	s.work(true)
	s.reset()
}

// reset ends a run whose sound goes on. Its last frames overlap sound that is not known, and stay as they are.
func (s *splicer) reset() {
	s.encoder.close()
	s.splicerRun = splicerRun{}
}

func (s *splicer) work(ended bool) {
	// A frame also carries sound that comes out of the decoder with the next one.
	for len(s.queue) > 1 || ended && len(s.queue) > 0 {
		change, threshold := s.queue[0].change, startingChange
		if len(s.queue) > 1 {
			change = max(change, s.queue[1].change)
		}
		if s.recoding {
			threshold = stoppingChange
		}
		settled := s.settle(s.queue[0].oldFrame, change > threshold, ended)
		if !settled {
			return
		}
		s.queue = slices.Delete(s.queue, 0, 1)
		s.number++
		s.sound.dropBefore((s.number - primingFrames) * int64(s.length))
	}
}

// settle replaces the first frame of the queue or leaves it, or returns false if that needs more sound.
func (s *splicer) settle(f oldFrame, wanted, ended bool) bool {
	var encoded []byte
	var err error
	switch late := !s.line.holds(f.where); {
	case late && wanted && !ended:
		s.log.countMiss(nil)
	case !late && (wanted || s.recoding):
		encoded, err = s.encode(f, ended)
		if encoded == nil && err == nil {
			return false
		}
	}
	replace := encoded != nil && s.decide(f, encoded, wanted)
	switch {
	case f.Codec == es.MP3:
		err = s.spliceMP3(f, encoded, replace, err)
	case replace:
		err = s.splice(f, encoded)
	}
	s.recoding = replace && err == nil
	if s.recoding {
		s.log.recoded++
	} else if err != nil {
		s.log.countMiss(err)
	}
	return true
}

func (s *splicer) encode(f oldFrame, ended bool) ([]byte, error) {
	settings, frameBitrate := encoderSettings{f.Codec, f.Rate, f.Bitrate, s.joint, f.Checked}, 0
	if isAAC(f.Codec) {
		settings.bitrate, frameBitrate = s.budget.bitrates(f.Frame)
	}
	encoded, err := s.encoder.frame(s.number, settings, frameBitrate, &s.sound, ended)
	if encoded != nil {
		s.budget.learn(f.Frame, encoded)
	}
	return encoded, err
}

// decide puts a splice off until old and new frames fit together there.
func (s *splicer) decide(f oldFrame, encoded []byte, wanted bool) (replace bool) {
	if f.Codec == es.MP3 && s.recoding {
		if borrowed, _ := f.Reservoir(); borrowed > s.spare { // some of its sound has been written over
			return true
		}
	}
	if wanted != s.recoding && s.number > 0 && s.delayed < maxSpliceDelay && !f.Joins(encoded) {
		s.delayed++
		return s.recoding
	}
	s.delayed = 0
	return wanted
}

func (s *splicer) splice(f oldFrame, encoded []byte) error {
	frame, err := f.Repack(encoded)
	if err != nil {
		return err
	}
	crc, holder := f.ScaleFactorCRC, f.where
	if crc.InPrevious {
		holder = f.previous
	}
	field := holder.cut(holder.size()-crc.FromEnd, holder.size())
	if !s.line.holds(field) {
		return errCRCHasLeft
	}
	s.line.write(f.where, frame)
	if len(field) > 0 {
		s.line.write(field, crc.Value(frame))
	}
	return nil
}

// spliceMP3 puts the sound as early in the reservoir as it can, so that the old frames' sound survives behind it.
func (s *splicer) spliceMP3(f oldFrame, encoded []byte, replace bool, err error) error {
	borrowed, slot := f.Reservoir()
	for !s.line.holds(s.reservoir) {
		s.reservoir = s.reservoir[1:]
	}
	before := s.reservoir.size()
	all := slices.Concat(s.reservoir, f.where.cut(slot, f.Size))
	s.reservoir = all.cut(all.size()-es.MaxReservoir, all.size())
	if !replace {
		return err
	}
	if !s.recoding {
		s.spare = borrowed
	}
	head, sound, borrowed, err := f.RepackMP3(encoded, min(s.spare, before))
	if err == nil {
		s.line.write(f.where.cut(0, slot), head)
		s.line.write(all.cut(before-borrowed, before-borrowed+len(sound)), sound)
		s.spare = borrowed + f.Size - slot - len(sound)
	}
	return err
}
