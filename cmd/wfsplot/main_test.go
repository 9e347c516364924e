package main

import (
	"image/png"
	"io"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/core/wfs"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
)

func TestItDrawsAndReportsTheLine(t *testing.T) {
	var report strings.Builder
	path := filepath.Join(t.TempDir(), "line.png")
	expect.NoError(t, run([]string{"-o", path}, &report))
	// 343 m/s over twice 0.061 m.
	expect.Contains(t, report.String(), "channels: 32 ", "aliasing frequency: 2811 Hz", "source 6: x 0.78 m, y -0.45 m, focused")
	data, err := os.ReadFile(path)
	expect.NoError(t, err)
	picture, err := png.Decode(strings.NewReader(string(data)))
	expect.NoError(t, err)
	expect.AtLeast(t, "width", float64(picture.Bounds().Dx()), 800)
}

func TestItNumbersTheChannelsOfAnArrayFile(t *testing.T) {
	var report strings.Builder
	path := filepath.Join(t.TempDir(), "room.svg")
	expect.NoError(t, run([]string{"-array", "../../core/wfs/testdata/room.asd", "-positions", "3,0;0,1", "-o", path}, &report))
	expect.Contains(t, report.String(), "channels: 12 (full range 9, subwoofer 1, skipped 2)")
	svg, err := os.ReadFile(path)
	expect.NoError(t, err)
	for label, want := range map[string]bool{">5<": true, ">6<": false, ">8<": true, ">12<": true, ">S2<": true} {
		expect.Equal(t, label, strings.Contains(string(svg), label), want)
	}
}

func TestTheFieldIsThatOfThePointSource(t *testing.T) {
	o, err := parse([]string{"-positions", "2,0.2", "-frequency", "1500"}, io.Discard)
	expect.NoError(t, err)
	s, err := simulate(o)
	expect.NoError(t, err)
	for _, seat := range []wfs.Point{{X: 0.3}, {Y: 0.3}, {X: 0.5, Y: -0.2}} {
		further := math.Hypot(2-seat.X, 0.2-seat.Y) - math.Hypot(2, 0.2)
		ratio := s.pressure(seat) / s.pressure(wfs.Point{})
		expect.Near(t, "phase error", cmplx.Phase(ratio*cmplx.Rect(1, 2*math.Pi*1500*further/343)), 0, 0.2)
	}
}

func TestOptionsReachTheRenderer(t *testing.T) {
	simulated := func(args string) *scene {
		o, err := parse(strings.Fields(args), io.Discard)
		expect.NoError(t, err)
		s, err := simulate(o)
		expect.NoError(t, err)
		return s
	}
	// The line is 1.5 m away, and 1/distance is a quarter of that at 6 m.
	expect.Contains(t, simulated("-positions 6,0 -attenuation 1 -low-latency -frequency 200").summary(),
		"source 1: x 6.00 m", "level at the reference point: -12.", "latency at 48 kHz: 12.")
	// A Linkwitz-Riley low-pass is at half its amplitude at the cutoff.
	for args, want := range map[string]float64{"-lfe-cutoff 60": 0.5, "-bass redirect -lfe-cutoff 500": 1, "-bass off": 0} {
		s := simulated("-array ../../core/wfs/testdata/room.asd -layout stereo -frequency 60 " + args)
		expect.Near(t, args+": the subwoofer's amplitude", cmplx.Abs(s.phasors[11]), want, 0.01)
	}
}

func TestBadOptionsAreNamed(t *testing.T) {
	for args, want := range map[string]string{
		"-array missing.asd": "missing.asd: no such file", "-speakers 600": "speakers: 600", "-wave round": "point, plane",
		"-o a.gif": ".png nor .svg", "-source 7": "from 1 to 6", "-frequency 0": "-frequency", "room.asd": "no option",
		"-bass more": "copy, redirect, off", "-lfe-cutoff 5": "lfe-cutoff: 5", "-attenuation -1": "attenuation: -1",
	} {
		expect.Error(t, run(strings.Fields(args), io.Discard), want)
	}
}
