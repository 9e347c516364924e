package wfs

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"github.com/gst-soundstage/soundstage/core/internal/array"
	"github.com/gst-soundstage/soundstage/core/internal/geometry"
	"github.com/gst-soundstage/soundstage/core/wfs/internal/driving"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
)

// row is a linear_array. Each end is x, y and azimuth.
func row(count int, first, last [3]float64) string {
	const end = `<position x="%v" y="%v"/><orientation azimuth="%v"/>`
	return fmt.Sprintf(`<linear_array number="%d"><first>`+end+`</first><last>`+end+`</last></linear_array>`,
		count, first[0], first[1], first[2], last[0], last[1], last[2])
}

func circle(count int, radius float64) string {
	const first = `<first><position x="%v" y="0"/><orientation azimuth="180"/></first>`
	return fmt.Sprintf(`<circular_array number="%d">`+first+`</circular_array>`, count, radius)
}

func line(speakers int, spacing, distance float64) Array {
	return array.Line{Speakers: speakers, Spacing: spacing, Distance: distance}.Array()
}

func setup(body string) string {
	return "<asdf><reproduction_setup>" + body + "</reproduction_setup></asdf>"
}

func parsed(t *testing.T, body string) Array {
	t.Helper()
	speakers, err := array.Parse([]byte(setup(body)))
	expect.NoError(t, err)
	return speakers
}

func TestALineTurnsTheWayRoundThatFacesTheReferencePoint(t *testing.T) {
	for _, c := range []struct{ x, from, to, middle float64 }{
		{2, 270, 90, 180}, {2, -90, 90, 180}, {2, 90, 270, 180}, {2, 90, -90, 180}, {2, 280, 80, 180}, {2, -80, 80, 180},
		{-2, 270, 90, 0}, {-2, -90, 90, 0}, {-2, 350, 10, 0}, {2, -170, 170, 180}, {2, 180, -180, 180},
		{-2, 170, 190, 180}, // a line that faces away is not turned round
	} {
		speakers := parsed(t, row(5, [3]float64{c.x, 1, c.from}, [3]float64{c.x, -1, c.to})+circle(1, 1))
		off := degreesBetween(geometry.Heading(speakers[2].Azimuth), geometry.Heading(c.middle))
		expect.Near(t, fmt.Sprint("degrees off for ", c), off, 0, 1e-9)
	}
}

func TestALineThroughTheReferencePointIsRefusedHoweverItIsRounded(t *testing.T) {
	for degrees := 0.0; degrees < 360; degrees += 7.5 {
		for _, digits := range []float64{1e2, 1e15} {
			end, azimuth := 2*geometry.Heading(degrees), math.Round(degrees+90)
			x, y := math.Round(real(end)*digits)/digits, math.Round(imag(end)*digits)/digits
			_, err := array.Parse([]byte(setup(row(8, [3]float64{x, y, azimuth}, [3]float64{-x, -y, azimuth}))))
			expect.Error(t, err, "faces the reference point: channel 1 is edge-on")
		}
	}
	among := parsed(t, circle(1, 3)+row(8, [3]float64{0, 1, 180}, [3]float64{0, -1, 180}))
	expect.Equal(t, "loudspeakers in use", len(driving.NewAperture(among).Speakers), 1)
	expect.Error(t, array.Warning(among), "edge-on", "channel 2")
	expect.Equal(t, "a long line close by", len(driving.NewAperture(line(100, 1, array.Nearest)).Speakers), 100)
}

func TestRingsRightOnALimitAreWhole(t *testing.T) {
	for _, radius := range []float64{array.Nearest, 1.5, array.Farthest} {
		for count := 3; count <= 60; count++ {
			aperture := driving.NewAperture(parsed(t, circle(count, radius)))
			for gap := range count {
				between := geometry.Heading((float64(gap) + 0.5) * 360 / float64(count))
				moved := degreesBetween(cmplx.Rect(aperture.NearestVisible(between, 0)), between)
				expect.Near(t, fmt.Sprint("degrees that a source moves, among ", count, " at ", radius), moved, 0, 1e-9)
			}
		}
	}
}

// shares gives each channel's part in a source.
func shares(speakers Array, wave Wave) func(source complex128) []feed {
	d := designer{array: speakers, aperture: driving.NewAperture(speakers)}
	d.drives = make([]driving.Drive, len(d.aperture.Speakers))
	return func(source complex128) []feed {
		feeds := make([]feed, len(speakers))
		d.drive(feeds, d.place(source, wave))
		return feeds
	}
}

func farthestApart(a, b []feed) (most float64) {
	for i := range a {
		most = max(most, math.Abs(float64(a[i].gain-b[i].gain)))
	}
	return most
}

func square(t *testing.T) Array {
	return parsed(t, row(7, [3]float64{2, -1.5, 180}, [3]float64{2, 1.5, 180})+row(7, [3]float64{1.5, 2, 270}, [3]float64{-1.5, 2, 270})+
		row(7, [3]float64{-2, 1.5, 0}, [3]float64{-2, -1.5, 0})+row(7, [3]float64{-1.5, -2, 90}, [3]float64{1.5, -2, 90}))
}

// Turning a whole scene changes nothing but how its figures are rounded. These
// have loudspeakers and sources right on the edges of the comparisons.
func TestAScenePlaysTheSameWhicheverWayItIsTurned(t *testing.T) {
	gapped := line(13, 0.25, 1.5)
	gapped[5].Kind, gapped[6].Kind, gapped[7].Kind = Skipped, Skipped, Skipped
	for name, speakers := range map[string]Array{
		"triangle": parsed(t, circle(3, 2)), "ring": parsed(t, circle(12, 2)), "square": square(t),
		"line": line(9, 0.25, 2), "gapped line": gapped,
	} {
		for _, source := range []complex128{1, 2, 4, -3, 3i, 2 + 3i, 1 + 1i, 2 + 0.5i} {
			for _, wave := range []Wave{PointWave, PlaneWave} {
				want := shares(speakers, wave)(source)
				for degrees := 9.0; degrees < 360; degrees += 9 {
					turned := make(Array, len(speakers))
					for i, s := range speakers {
						turned[i] = array.Moved(s, array.Place(s.Point)*geometry.Heading(degrees), degrees)
					}
					apart := farthestApart(shares(turned, wave)(source*geometry.Heading(degrees)), want)
					if !(apart < 1e-4) {
						t.Errorf("%s turned by %v°, source at %v: a share changes by %.3g", name, degrees, source, apart)
						break
					}
				}
			}
		}
	}
}

func TestGainsHaveNoStepsAsASourceGoesRound(t *testing.T) {
	for name, speakers := range map[string]Array{"ring": parsed(t, circle(24, 2)), "square": square(t)} {
		sharesOf := shares(speakers, PointWave)
		for _, radius := range []float64{1, 4} {
			var largest float64
			last := sharesOf(complex(radius, 0))
			for angle := 0.0; angle < math.Pi/4; angle += 0.0002 {
				next := sharesOf(cmplx.Rect(radius, angle))
				largest = max(largest, farthestApart(next, last))
				last = next
			}
			expect.AtMost(t, fmt.Sprint(name, ": largest step at a radius of ", radius), largest, 0.003)
		}
	}
}
