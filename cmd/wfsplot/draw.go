package main

import (
	"fmt"
	"image"
	"image/color"
	"math"
	"math/cmplx"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/gst-soundstage/soundstage/core/wfs"
)

const (
	pageSize = 24 * vg.Centimeter
	pixels   = 400 // along each side of the field
)

var (
	sourceColor = color.RGBA{0, 130, 50, 255}
	quietColor  = color.Gray{150}
)

// The picture is a view from above with the front at the top, so it has -y
// across and x up.

// leftPositive labels the horizontal axis with y.
type leftPositive struct{}

func (leftPositive) Ticks(low, high float64) []plot.Tick {
	ticks := plot.DefaultTicks{}.Ticks(-high, -low)
	for i := range ticks {
		ticks[i].Value = -ticks[i].Value
	}
	return ticks
}

// view is a square around the listener, the array and the sources that are not far off.
func (s *scene) view() (center wfs.Point, half float64) {
	var low, high wfs.Point
	include := func(p wfs.Point) {
		low = wfs.Point{X: min(low.X, p.X), Y: min(low.Y, p.Y)}
		high = wfs.Point{X: max(high.X, p.X), Y: max(high.Y, p.Y)}
	}
	for _, speaker := range s.array {
		include(speaker.Point)
	}
	near := 3 * max(high.X-low.X, high.Y-low.Y)
	for _, source := range s.sources {
		if math.Hypot(source.X, source.Y) < near {
			include(source.Point)
		}
	}
	return wfs.Point{X: (low.X + high.X) / 2, Y: (low.Y + high.Y) / 2}, 0.65 * max(high.X-low.X, high.Y-low.Y)
}

// field shows the pressure at one instant: red above that of the air at rest, blue below.
func (s *scene) field(center wfs.Point, half float64) image.Image {
	picture, scale := image.NewRGBA(image.Rect(0, 0, pixels, pixels)), 0.45/s.pressure(wfs.Point{})
	if cmplx.IsInf(scale) || cmplx.IsNaN(scale) {
		scale = 0
	}
	offset := func(pixel int) float64 { return half * (1 - (2*float64(pixel)+1)/pixels) }
	for row := range pixels {
		for column := range pixels {
			value := math.Tanh(real(scale * s.pressure(wfs.Point{X: center.X + offset(row), Y: center.Y + offset(column)})))
			fade := func(by float64) uint8 { return uint8(255 - by*math.Abs(value)) }
			if value > 0 {
				picture.Set(column, row, color.RGBA{fade(25), fade(150), fade(170), 255})
			} else {
				picture.Set(column, row, color.RGBA{fade(170), fade(120), fade(25), 255})
			}
		}
	}
	return picture
}

// Plot draws the loudspeakers, the sources and the listener.
func (s *scene) Plot(c draw.Canvas, p *plot.Plot) {
	across, up := p.Transforms(&c)
	place := func(at wfs.Point) vg.Point { return vg.Point{X: across(-at.Y), Y: up(at.X)} }
	style := p.Legend.TextStyle
	style.Font.Size, style.XAlign, style.YAlign = 9, text.XCenter, text.YCenter
	var labels []vg.Point
	// label takes the first free place along a direction, and gives up where it is crowded.
	label := func(at, direction vg.Point, words string) {
	candidates:
		for _, distance := range []vg.Length{11, 22} {
			spot := at.Add(direction.Scale(distance))
			for _, other := range labels {
				const labelSize = 10.5 // points; nearer labels would overlap
				apart := spot.Sub(other)
				if apart.Dot(apart) < labelSize*labelSize {
					continue candidates
				}
			}
			c.FillText(style, spot, words)
			labels = append(labels, spot)
			return
		}
	}
	for i, speaker := range s.array {
		if speaker.Kind == wfs.Skipped {
			continue
		}
		sin, cos := math.Sincos(speaker.Azimuth * math.Pi / 180)
		at, facing := place(speaker.Point), vg.Point{X: vg.Length(-sin), Y: vg.Length(cos)}
		glyph := speakerGlyph(s.phasors[i] != 0)
		if speaker.Kind == wfs.Subwoofer {
			glyph.Shape, glyph.Radius = draw.BoxGlyph{}, 5
		}
		c.StrokeLine2(draw.LineStyle{Color: glyph.Color, Width: 1}, at.X, at.Y, at.X+8*facing.X, at.Y+8*facing.Y)
		c.DrawGlyph(glyph, at)
		label(at, facing.Scale(-1), strconv.Itoa(i+1))
	}
	c.DrawGlyph(listenerGlyph, place(wfs.Point{}))
	style.Color, style.Font.Size = sourceColor, 13
	for _, source := range s.sources {
		if at := place(source.Point); c.Contains(at) {
			c.DrawGlyph(sourceGlyph(source.channel == s.source), at)
			label(at.Add(vg.Point{Y: 4}), vg.Point{Y: 1}, "S"+strconv.Itoa(source.channel))
		}
	}
}

var listenerGlyph = draw.GlyphStyle{Color: color.Black, Radius: 7, Shape: draw.PlusGlyph{}}

func speakerGlyph(sounding bool) draw.GlyphStyle {
	if sounding {
		return draw.GlyphStyle{Color: color.Black, Radius: 3, Shape: draw.CircleGlyph{}}
	}
	return draw.GlyphStyle{Color: quietColor, Radius: 3, Shape: draw.CircleGlyph{}}
}

func sourceGlyph(sounding bool) draw.GlyphStyle {
	if sounding {
		return draw.GlyphStyle{Color: sourceColor, Radius: 6, Shape: draw.CircleGlyph{}}
	}
	return draw.GlyphStyle{Color: sourceColor, Radius: 6, Shape: draw.RingGlyph{}}
}

func save(s *scene, path string) error {
	p := plot.New()
	p.Title.Text = fmt.Sprintf("Source %d at %g Hz on %d channels (aliasing from %.0f Hz)",
		s.source, s.frequency, len(s.array), s.array.AliasingFrequency(s.cfg.SpeedOfSound))
	p.X.Label.Text, p.Y.Label.Text, p.X.Tick.Marker = "y in metres (positive is left)", "x in metres (positive is front)", leftPositive{}
	center, half := s.view()
	p.Add(plotter.NewImage(s.field(center, half), -center.Y-half, center.X-half, -center.Y+half, center.X+half), s)
	for _, entry := range []struct {
		name  string
		glyph draw.GlyphStyle
	}{
		{"loudspeaker in use", speakerGlyph(true)}, {"silent loudspeaker", speakerGlyph(false)},
		{"this source", sourceGlyph(true)}, {"other sources", sourceGlyph(false)}, {"listener", listenerGlyph},
	} {
		p.Legend.Add(entry.name, &plotter.Scatter{GlyphStyle: entry.glyph})
	}
	p.Legend.Padding, p.Legend.YOffs = 3, 6
	// Make up for the title and the axes, so that a metre is as long in both directions.
	size := p.DataCanvas(draw.New(vgimg.New(pageSize, pageSize))).Size()
	return p.Save(pageSize, pageSize+size.X-size.Y, path)
}
