package stream

// declicker hides a joint at which the sound that was heard cannot be had any longer,
// so that there is nothing to fade from. The processor's output for the frames
// before the joint is known, though it is dropped. Its difference from what was
// outputHistory is predicted beyond the joint, and added as it fades out. The new sound
// itself is whole from its first frame, as an onset at the start of a loop must be.
type declicker struct {
	dropped    history
	difference planes // once the joint is reached
	added      int
}

// declickAfter has the next output joined to what another stream, or this one, last gave.
func (s *Stream) declickAfter(other *Stream) {
	s.outputHistory, s.started, s.crossfade = other.outputHistory, true, nil
	if s.declicker == nil || s.declicker.added > 0 {
		s.declicker = &declicker{dropped: history{planes: newPlanes(len(s.outputHistory.whole), s.outputHistory.frames())}}
	}
}

// apply corrects out over so many frames from the joint, and reports whether they are done.
func (m *declicker) apply(out [][]float32, outputHistory *history, length int) bool {
	if m.added == 0 {
		m.difference = newPlanes(len(out), length)
		overlap := min(outputHistory.filled, m.dropped.filled)
		own := m.dropped.latest(overlap)
		for c, plane := range outputHistory.latest(overlap).whole {
			for i, x := range own.whole[c] {
				plane[i] -= x
			}
			predict(m.difference.whole[c], plane)
		}
	}
	frames := min(len(out[0]), length-m.added)
	for c, difference := range m.difference.window(m.added, m.added+frames) {
		for i, d := range difference {
			out[c][i] += d * (1 - fadeGain(m.added+i, length))
		}
	}
	m.added += frames
	return m.added == length
}
