package wfs

// backEnd is what both front ends drive: the inputs, their sources, and the mixer that takes those to the loudspeakers.
type backEnd struct {
	timing
	inputs   []input
	sources  []virtualSource // for each input
	designer *designer
	mixer    *mixer
	sounding []Source // in the latest hop
}

func newBackEnd(t timing, d *designer, inputs int) *backEnd {
	b := &backEnd{timing: t, designer: d, inputs: newInputs(inputs, t)}
	for i := range b.inputs {
		b.sources = append(b.sources, newVirtualSource(&b.inputs[i], &b.inputs[i], 0, t.hop+1, len(d.array)))
	}
	return b
}

// reserve builds the mixer for some sources at a time, and returns the number of its delay lines.
func (b *backEnd) reserve(sources int) (lines int) {
	lines = 2 * sources // each source may take over from one that still fades out
	b.sounding = make([]Source, 0, sources)
	b.mixer = newMixer(b.designer, b.timing, lines)
	return lines
}

// report lists a source that sounds, if it has a place.
func (b *backEnd) report(s *virtualSource, power float64) {
	if s.from.role == roleSource && power > 0 {
		b.sounding = append(b.sounding, s.describe(power))
	}
}
