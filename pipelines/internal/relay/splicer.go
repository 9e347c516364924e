package relay

import (
	"slices"

	"github.com/gst-soundstage/soundstage/pipelines/internal/es"
)

// patience is the number of frames that a seam may wait for windows that fit.
const patience = 8

// waitingFrame is an old frame whose sound has been processed.
type waitingFrame struct {
	*es.Frame
	where   extent
	changed bool
}

// splicer writes new frames over the old ones of a run: frames of one format that follow
// each other without a break. It leaves those alone whose sound has not been changed.
type splicer struct {
	line *line
	// onMiss is told of each frame that should have been replaced and was not, with nil if it had left by then.
	onMiss func(error)

	length   int // of a frame, in samples
	tape     tape
	encoder  encoder
	queue    []waitingFrame
	number   int64 // of the first in the queue
	recoding bool  // the frame before that one was replaced
	waited   int   // frames by which a seam has been put off
	replaced int64 // frames, in all runs

	joint     bool
	budget    aacBudget
	reservoir extent // MP3's last slots
	spare     int    // the bytes at their end that no new frame has used
}

func (s *splicer) add(f *es.Frame, where extent, dry, wet [][]float32) {
	s.length, s.joint = len(wet[0]), s.joint || f.Joint
	s.budget.add(f)
	s.tape.append(wet)
	s.queue = append(s.queue, waitingFrame{f, where, !slices.Equal(dry[0], wet[0]) || !slices.Equal(dry[1], wet[1])})
	s.work(false)
}

// end ends the run. Its last frames overlap sound that has not come. If that is
// silence, they can be replaced. If the sound goes on, they stay as they are.
func (s *splicer) end(inSilence bool) {
	if inSilence {
		s.work(true)
	}
	s.encoder.close()
	*s = splicer{line: s.line, onMiss: s.onMiss, replaced: s.replaced, joint: s.joint, budget: s.budget}
}

func (s *splicer) work(ended bool) {
	// A frame also carries sound that comes out of the decoder with the next one.
	for len(s.queue) > 1 || ended && len(s.queue) > 0 {
		f := s.queue[0]
		if !s.settle(f, f.changed || len(s.queue) > 1 && s.queue[1].changed, ended) {
			return
		}
		s.queue, s.number = slices.Delete(s.queue, 0, 1), s.number+1
		s.tape.forgetBefore((s.number - priming) * int64(s.length))
	}
}

// settle replaces the first frame of the queue or leaves it, or returns false if that needs more sound.
func (s *splicer) settle(f waitingFrame, wanted, ended bool) bool {
	var encoded []byte
	var err error
	if late := !s.line.holds(f.where); late && wanted && !ended {
		s.onMiss(nil)
	} else if !late && (wanted || s.recoding) {
		if encoded, err = s.encode(f, ended); encoded == nil && err == nil {
			return false
		}
	}
	replace := encoded != nil && s.decide(f, encoded, wanted)
	if f.Codec == es.MP3 {
		err = s.spliceMP3(f, encoded, replace, err)
	} else if replace {
		err = s.splice(f, encoded)
	}
	if s.recoding = replace && err == nil; s.recoding {
		s.replaced++
	} else if err != nil {
		s.onMiss(err)
	}
	return true
}

func (s *splicer) encode(f waitingFrame, ended bool) ([]byte, error) {
	r, own := recipe{f.Codec, f.Rate, f.Bitrate, s.joint, f.Checked}, 0
	if isAAC(f.Codec) {
		r.bitrate, own = s.budget.bitrates(f.Frame)
	}
	encoded, err := s.encoder.frame(s.number, r, own, &s.tape, ended)
	if encoded != nil {
		s.budget.learn(f.Frame, encoded)
	}
	return encoded, err
}

// decide puts a seam off until old and new frames fit together there.
func (s *splicer) decide(f waitingFrame, encoded []byte, wanted bool) (replace bool) {
	if f.Codec == es.MP3 && s.recoding {
		if borrowed, _ := f.Reservoir(); borrowed > s.spare { // some of its sound has been written over
			return true
		}
	}
	if wanted != s.recoding && s.number > 0 && s.waited < patience && !f.Joins(encoded) {
		s.waited++
		return s.recoding
	}
	s.waited = 0
	return wanted
}

func (s *splicer) splice(f waitingFrame, encoded []byte) error {
	frame, err := f.Repack(encoded)
	if err == nil {
		s.line.write(f.where, frame)
	}
	return err
}

// spliceMP3 puts the sound as early in the reservoir as it can, so that the old frames' sound survives behind it.
func (s *splicer) spliceMP3(f waitingFrame, encoded []byte, replace bool, err error) error {
	borrowed, slot := f.Reservoir()
	for !s.line.holds(s.reservoir) {
		s.reservoir = s.reservoir[1:]
	}
	before := s.reservoir.size()
	all := slices.Concat(s.reservoir, f.where.cut(slot, f.Size))
	if s.reservoir = all.cut(all.size()-es.MaxReservoir, all.size()); !replace {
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

// oldest returns the first slot that is still to be written to.
func (s *splicer) oldest() (number int64, waiting bool) {
	for _, f := range s.queue {
		if s.recoding && s.line.holds(f.where) {
			return f.where[0].slot, true
		}
	}
	return 0, false
}
