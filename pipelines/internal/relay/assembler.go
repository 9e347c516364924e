package relay

import (
	"slices"

	"github.com/gst-soundstage/soundstage/pipelines/internal/es"
)

// assembler finds the frames in a track's bytes, wherever packets cut them, and remembers where those bytes are.
type assembler struct {
	onFrame func(data []byte, where extent)
	// onDamage is told when a frame does not begin where the last one ended.
	onDamage func()

	data   []byte
	where  extent
	locked bool // the data begins where a frame ended
	last   es.Header
}

func (a *assembler) reset() { a.data, a.where, a.locked = a.data[:0], nil, false }

// add takes the audio of a packet, and whether that is the first or the last of a PES packet.
func (a *assembler) add(data []byte, from place, first, last bool) {
	if _, begins := es.Parse(data); first && begins && !a.locked {
		a.cut(true)
		if !a.locked { // a false start could hold the search up for long
			a.reset()
		}
	}
	a.data, a.where = append(a.data, data...), append(a.where, from)
	a.cut(last)
}

func (a *assembler) cut(ended bool) {
	done := 0
	for len(a.data)-done >= es.HeaderSize {
		b := a.data[done:]
		h, ok := es.Parse(b)
		if ok && len(b) < h.Size {
			break
		}
		// A sync word can be chance, and a bit rate can be a bit error. Then only what follows can tell.
		expected := a.locked && h.Follows(a.last) && (h.Bitrate == a.last.Bitrate || h.Codec != es.MP2)
		if ok && !expected && (!ended || len(b) > h.Size) {
			if len(b) < h.Size+es.HeaderSize {
				break
			}
			next, begins := es.Parse(b[h.Size:])
			ok = begins && next.Follows(h)
		}
		switch {
		case ok:
			a.locked, a.last = true, h
			a.onFrame(slices.Clone(b[:h.Size]), a.where.cut(done, done+h.Size))
			done += h.Size
			continue
		case a.locked && b[0] != 0: // zeros are stuffing
			a.locked = false
			a.onDamage()
		}
		done++
	}
	if done > 0 {
		a.where = a.where.cut(done, len(a.data))
		a.data = a.data[:copy(a.data, a.data[done:])]
	}
}
