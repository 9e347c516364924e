package array

import (
	"cmp"
	"math"
	"math/cmplx"

	"github.com/gst-soundstage/soundstage/core/internal/geometry"
	"github.com/gst-soundstage/soundstage/internal/userfile"
)

const largestFile = 1 // MiB

// Load reads a SoundScape Renderer file (ASDF).
func Load(path string) (Array, error) { return userfile.Load(path, largestFile, Parse) }

// setupReader collects the channels of a reproduction_setup.
type setupReader struct {
	reader
	array   Array
	heights []float64 // z only tells stacked loudspeakers from repeated ones
}

// Parse reads the content of such a file.
func Parse(data []byte) (Array, error) {
	root, err := parseTree(data)
	if err != nil {
		return nil, err
	}
	if root.name != "asdf" {
		return nil, root.errorf("the root element is <%s>, not <asdf>", root.name)
	}
	var r setupReader
	setup := r.need(root, "reproduction_setup")
	for _, n := range root.children {
		if n.name == setup.name && n != setup {
			r.fail(n, "<asdf> has a second <%s>", n.name)
		}
	}
	for _, n := range setup.children {
		if r.err != nil {
			break
		}
		switch n.name {
		case "loudspeaker":
			r.add(n, n, r.speaker(n, n))
		case "linear_array":
			r.linear(n)
		case "circular_array":
			r.circular(n)
		case "skip":
			for range r.count(n, r.numberOr(n, "number", 1)) {
				r.add(n, n, Speaker{Kind: Skipped})
			}
		default:
			r.fail(n, "<%s> does not belong in <%s>", n.name, setup.name)
		}
	}
	if err := r.array.check(); err != nil {
		r.fail(setup, "%v", err)
	}
	return r.array, r.err
}

// add appends a loudspeaker of the element n, at the height given in placed.
func (r *setupReader) add(n, placed *node, s Speaker) {
	if r.err != nil {
		return
	}
	var height float64
	if position := placed.child("position"); position != nil {
		height = r.numberOr(position, "z", 0)
	}
	if len(r.array) == MaxChannels {
		r.fail(n, "%v", errTooManyChannels)
	} else if err := s.check(); err != nil {
		r.fail(n, "%v", err)
	}
	for i, other := range r.array {
		apart := math.Hypot(cmplx.Abs(Place(s.Point)-Place(other.Point)), r.heights[i]-height)
		if s.Kind == FullRange && other.Kind == FullRange && apart < geometry.SamePlace {
			r.fail(n, "channels %d and %d are at the same place", i+1, len(r.array)+1)
		}
	}
	r.array = append(r.array, s)
	r.heights = append(r.heights, height)
}

func (r *setupReader) count(n *node, number float64) int {
	if number < 1 || number != math.Trunc(number) {
		r.fail(n, `number="%v" is not a whole number above zero`, number)
	} else if number > MaxChannels {
		r.fail(n, "%v", errTooManyChannels)
	}
	if r.err != nil {
		return 0
	}
	return int(number)
}

func (r *setupReader) position(parent *node) complex128 {
	n := r.need(parent, "position")
	return complex(r.number(n, "x"), r.number(n, "y"))
}

func (r *setupReader) azimuth(parent *node, name string) float64 {
	return r.number(r.need(parent, name), "azimuth")
}

// speaker reads the attributes of n, and the position and orientation in placed.
func (r *setupReader) speaker(n, placed *node) Speaker {
	r.only(placed, "position", "orientation")
	s := Speaker{Weight: r.numberOr(n, "weight", 1), Delay: r.numberOr(n, "delay", 0)}
	model, _ := n.attribute("model")
	switch model {
	case "", "normal":
	case "subwoofer":
		s.Kind = Subwoofer
	default:
		r.fail(n, `model=%q is neither "normal" nor "subwoofer"`, model)
	}
	return Moved(s, r.position(placed), r.azimuth(placed, "orientation"))
}

// later returns an array's <second> or <last>, or nil, and the steps from the first to it.
func (r *setupReader) later(n *node, count int) (*node, float64) {
	second, last := n.child("second"), n.child("last")
	if second != nil && last != nil {
		r.fail(last, "<%s> has both <second> and <last>", n.name)
	}
	if last != nil {
		return last, float64(max(count-1, 1))
	}
	return second, 1
}

func (r *setupReader) linear(n *node) {
	r.only(n, "first", "second", "last")
	count := r.count(n, r.number(n, "number"))
	placed := r.need(n, "first")
	first := r.speaker(n, placed)
	later, steps := r.later(n, count)
	if later == nil {
		r.fail(n, "<%s> has neither <second> nor <last>", n.name)
		return
	}
	r.only(later, "position", "orientation")
	way := r.position(later) - Place(first.Point)
	var written float64 // degrees from the first orientation to the later one
	if later.child("orientation") != nil {
		written = r.azimuth(later, "orientation") - r.azimuth(placed, "orientation")
	}
	var best Array
	most := -1
	for _, turn := range waysRound(written) {
		row, facing := make(Array, count), 0
		for i := range row {
			share := float64(i) / steps
			row[i] = Moved(first, Place(first.Point)+way*complex(share, 0), turn*share)
			if row[i].facing() == towards {
				facing++
			}
		}
		if facing > most {
			best, most = row, facing
		}
	}
	for _, s := range best {
		r.add(n, placed, s)
	}
}

// waysRound lists the turns in degrees that a difference of two azimuths can
// mean, the likelier first. A small difference is never meant the long way round.
func waysRound(difference float64) []float64 {
	short := math.Mod(difference, 360)
	if math.Abs(short) > 180+geometry.Rounding {
		short -= math.Copysign(360, short)
	}
	if math.Abs(difference) <= 90+geometry.Rounding || math.Abs(short) < geometry.Rounding {
		return []float64{short}
	}
	return []float64{short, short - math.Copysign(360, short)}
}

func (r *setupReader) circular(n *node) {
	r.only(n, "center", "first", "second", "last")
	count := r.count(n, r.number(n, "number"))
	placed := r.need(n, "first")
	first := r.speaker(n, placed)
	var center complex128
	if c := n.child("center"); c != nil {
		center = r.position(c)
	}
	step := 360 / float64(cmp.Or(count, 1))
	later, steps := r.later(n, count)
	if later != nil {
		step = math.Mod(r.azimuth(later, "angle")/steps, 360)
	}
	for i := range count {
		turn := float64(i) * step
		r.add(n, placed, Moved(first, center+(Place(first.Point)-center)*geometry.Heading(turn), turn))
	}
}
