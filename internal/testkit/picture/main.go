// Picture draws what upmix does to a scene whose parts are known, for the README:
//
//	picture FILE.png
//
// Each disc's area is the share of a part's power in one loudspeaker.
package main

import (
	"bytes"
	"cmp"
	"image/color"
	"log"
	"math"
	"os"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/upmix"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

const (
	cell, margin, header = 150, 70, 26 // points
	ring, fullDisc       = 52, 20
)

type part struct {
	name   string
	sound  signal.Audio
	colour color.Color
}

func scene() []part {
	const frames = 9 * signal.Rate
	left, right := signal.Voice(150, frames, 1), signal.Voice(330, frames, 2)
	return []part{
		{"Speech", signal.Speech(frames).Pan(0), color.RGBA{213, 94, 0, 255}},
		{"A tune at the left", left.Pan(-0.9), color.RGBA{0, 114, 178, 255}},
		{"One half right", right.Pan(0.5), color.RGBA{0, 158, 115, 255}},
		{"Their reverberation", left.Plus(1, right).Reverb().Times(0.7), color.RGBA{150, 100, 190, 255}},
	}
}

func upmixed(x signal.Audio) signal.Audio {
	u, err := upmix.New(upmix.DefaultConfig(), signal.Rate, core.Stereo, core.Surround50)
	if err != nil {
		log.Fatal(err)
	}
	return x.Through(u, core.Surround50.Channels)
}

func label(c draw.Canvas, at vg.Point, size font.Length, words string) {
	face := font.From(font.Font{Typeface: "Liberation", Variant: "Sans"}, size)
	style := text.Style{Color: color.Black, Font: face, XAlign: text.XCenter, YAlign: text.YCenter, Handler: plot.DefaultTextHandler}
	c.FillText(style, at, words)
}

// room draws the loudspeakers round a listener who looks up the page.
func room(c draw.Canvas, listener vg.Point, layout core.Layout, y signal.Audio, colour color.Color) {
	grey := color.Gray{Y: 130}
	c.DrawGlyph(draw.GlyphStyle{Color: color.Gray{Y: 220}, Radius: ring, Shape: draw.RingGlyph{}}, listener)
	c.DrawGlyph(draw.GlyphStyle{Color: grey, Radius: 5, Shape: draw.PyramidGlyph{}}, listener)
	for i, channel := range layout.Describe() {
		sin, cos := math.Sincos(channel.Azimuth * math.Pi / 180)
		at, share := listener.Add(vg.Point{X: vg.Length(-sin), Y: vg.Length(cos)}.Scale(ring)), y.Pick(i).Power()/y.Power()
		c.DrawGlyph(draw.GlyphStyle{Color: colour, Radius: vg.Length(fullDisc * math.Sqrt(share)), Shape: draw.CircleGlyph{}}, at)
		c.DrawGlyph(draw.GlyphStyle{Color: color.Black, Radius: 2.5, Shape: draw.SquareGlyph{}}, at)
	}
}

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: picture FILE.png")
	}
	parts := scene()
	mix := signal.Silence(2, parts[0].sound.Frames())
	for _, p := range parts {
		mix = mix.Plus(1, p.sound)
	}
	image := vgimg.NewWith(vgimg.UseWH(vg.Length(margin+cell*len(parts)), header+2*cell), vgimg.UseDPI(144))
	c := draw.New(image)
	const upper, lower = 1.4 * cell, 0.4 * cell
	label(c, vg.Point{X: margin / 2, Y: upper}, 13, "Stereo")
	label(c, vg.Point{X: margin / 2, Y: lower}, 13, "upmix")
	for i, p := range parts {
		x := margin + cell*(vg.Length(i)+0.5)
		own, _ := p.sound.Parts(mix.Plus(-1, p.sound), upmixed)
		label(c, vg.Point{X: x, Y: 2*cell + header/2}, 13, p.name)
		room(c, vg.Point{X: x, Y: upper}, core.Stereo, p.sound, p.colour)
		room(c, vg.Point{X: x, Y: lower}, core.Surround50, own, p.colour)
	}
	var png bytes.Buffer
	_, err := vgimg.PngCanvas{Canvas: image}.WriteTo(&png)
	if err = cmp.Or(err, os.WriteFile(os.Args[1], png.Bytes(), 0o644)); err != nil {
		log.Fatal(err)
	}
}
