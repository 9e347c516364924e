package array

import (
	"cmp"
	"math"
	"math/cmplx"

	"github.com/gst-soundstage/soundstage/core/internal/geometry"
	"github.com/gst-soundstage/soundstage/internal/userfile"
	"github.com/gst-soundstage/soundstage/internal/xmltree"
)

// Load reads a SoundScape Renderer file (ASDF).
func Load(path string) (Array, error) { return userfile.Load(path, xmltree.LargestFile, Parse) }

// setupReader collects the channels of a reproduction_setup.
type setupReader struct {
	xmltree.Reader
	array   Array
	heights []float64 // z only tells stacked loudspeakers from repeated ones
}

// Parse reads the content of such a file.
func Parse(data []byte) (Array, error) {
	document, err := xmltree.Parse(data)
	if err != nil {
		return nil, err
	}
	root := document.Root
	if root.Name != "asdf" {
		return nil, root.Errorf("the root element is <%s>, not <asdf>", root.Name)
	}
	var r setupReader
	setup := r.Need(root, "reproduction_setup")
	for _, n := range root.Children {
		if n.Name == setup.Name && n != setup {
			r.Fail(n, "<asdf> has a second <%s>", n.Name)
		}
	}
	for _, n := range setup.Children {
		if r.Err != nil {
			break
		}
		switch n.Name {
		case "loudspeaker":
			r.add(n, n, r.speaker(n, n))
		case "linear_array":
			r.linear(n)
		case "circular_array":
			r.circular(n)
		case "skip":
			for range r.count(n, r.NumberOr(n, "number", 1)) {
				r.add(n, n, Speaker{Kind: Skipped})
			}
		default:
			r.Fail(n, "<%s> does not belong in <%s>", n.Name, setup.Name)
		}
	}
	if err := r.array.check(); err != nil {
		r.Fail(setup, "%v", err)
	}
	return r.array, r.Err
}

// add appends a loudspeaker of the element n, at the height given in placed.
func (r *setupReader) add(n, placed *xmltree.Node, s Speaker) {
	if r.Err != nil {
		return
	}
	var height float64
	if position := placed.Child("position"); position != nil {
		height = r.NumberOr(position, "z", 0)
	}
	if len(r.array) == MaxChannels {
		r.Fail(n, "%v", errTooManyChannels)
	} else if err := s.check(); err != nil {
		r.Fail(n, "%v", err)
	}
	for i, other := range r.array {
		apart := math.Hypot(cmplx.Abs(Place(s.Point)-Place(other.Point)), r.heights[i]-height)
		if s.Kind == FullRange && other.Kind == FullRange && apart < geometry.SamePlace {
			r.Fail(n, "channels %d and %d are at the same place", i+1, len(r.array)+1)
		}
	}
	r.array = append(r.array, s)
	r.heights = append(r.heights, height)
}

func (r *setupReader) count(n *xmltree.Node, number float64) int {
	if number < 1 || number != math.Trunc(number) {
		r.Fail(n, `number="%v" is not a whole number above zero`, number)
	} else if number > MaxChannels {
		r.Fail(n, "%v", errTooManyChannels)
	}
	if r.Err != nil {
		return 0
	}
	return int(number)
}

func (r *setupReader) position(parent *xmltree.Node) complex128 {
	n := r.Need(parent, "position")
	return complex(r.Number(n, "x"), r.Number(n, "y"))
}

func (r *setupReader) azimuth(parent *xmltree.Node, name string) float64 {
	return r.Number(r.Need(parent, name), "azimuth")
}

// speaker reads the attributes of n, and the position and orientation in placed.
func (r *setupReader) speaker(n, placed *xmltree.Node) Speaker {
	r.Only(placed, "position", "orientation")
	s := Speaker{Weight: r.NumberOr(n, "weight", 1), Delay: r.NumberOr(n, "delay", 0)}
	model, _ := n.Attribute("model")
	switch model {
	case "", "normal":
	case "subwoofer":
		s.Kind = Subwoofer
	default:
		r.Fail(n, `model=%q is neither "normal" nor "subwoofer"`, model)
	}
	return Moved(s, r.position(placed), r.azimuth(placed, "orientation"))
}

// later returns an array's <second> or <last>, or nil, and the steps from the first to it.
func (r *setupReader) later(n *xmltree.Node, count int) (*xmltree.Node, float64) {
	second, last := n.Child("second"), n.Child("last")
	if second != nil && last != nil {
		r.Fail(last, "<%s> has both <second> and <last>", n.Name)
	}
	if last != nil {
		return last, float64(max(count-1, 1))
	}
	return second, 1
}

func (r *setupReader) linear(n *xmltree.Node) {
	r.Only(n, "first", "second", "last")
	count := r.count(n, r.Number(n, "number"))
	placed := r.Need(n, "first")
	first := r.speaker(n, placed)
	later, steps := r.later(n, count)
	if later == nil {
		r.Fail(n, "<%s> has neither <second> nor <last>", n.Name)
		return
	}
	r.Only(later, "position", "orientation")
	way := r.position(later) - Place(first.Point)
	var written float64 // degrees from the first orientation to the later one
	if later.Child("orientation") != nil {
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

func (r *setupReader) circular(n *xmltree.Node) {
	r.Only(n, "center", "first", "second", "last")
	count := r.count(n, r.Number(n, "number"))
	placed := r.Need(n, "first")
	first := r.speaker(n, placed)
	var center complex128
	if c := n.Child("center"); c != nil {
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
