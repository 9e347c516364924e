package elements

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func TestWfsRenderWritesOneUnpositionedChannelForEachOfTheArray(t *testing.T) {
	for options, want := range map[string]string{
		"": "32", "speakers=2": "2", "speakers=512": "512", "array=../core/wfs/testdata/room.asd": "12",
	} {
		s := open(t, "wfsrender "+options)
		s.sizes = []int{9000} // more than one output buffer holds at 512 channels
		expect.Equal(t, options, channelsAndMask(s.play(signal.Noise(6, 9000, 1)).end().lastCaps()), want)
		s.expectTimeline(0)
	}
}

func TestWfsRenderMovesSixtyFourSourcesAndReportsThem(t *testing.T) {
	x, s := signal.Noise(64, 9600, 1), open(t, "wfsrender post-messages=true positions="+strings.Repeat("2,0;", 64))
	expect.Contains(t, strings.Join(s.play(x).Messages("element"), ""), "wfsrender, ", "x=(double)< 2, 2,", "rms=(double)< -2")
	s.Set("positions", strings.Repeat("3,0;", 64))
	expect.Contains(t, strings.Join(s.play(x).Messages("element"), ""), "x=(double)< 3, 3,")
	s.end()
}

func TestWfsRenderGoesFromPlanarAACStraightIntoAWAVOf128Channels(t *testing.T) {
	film, wav := filepath.Join(t.TempDir(), "film.m4a"), filepath.Join(t.TempDir(), "array.wav")
	expect.NoError(t, exec.Command("ffmpeg", "-f", "lavfi", "-i", "anoisesrc=d=0.3", "-ac", "6", film).Run())
	expect.NoError(t, launch("filesrc location=%s ! decodebin ! wfsrender speakers=128 spacing=0.03 ! "+
		"audio/x-raw,format=S16LE ! wavenc ! filesink location=%s", film, wav))
	data, err := os.ReadFile(wav)
	expect.NoError(t, err)
	expect.Equal(t, "channels in the header", data[22], 128)
	expect.Near(t, "seconds", float64(len(data))/(128*2*second), 0.3, 0.05)
}

func TestWfsRenderSourcesAreChildrenThatShareTheirPlacesWithPositions(t *testing.T) {
	x := signal.Noise(2, 9600, 1)
	s := open(t, "wfsrender separation=false post-messages=true positions=2,0.5;3,0 source0::y=0 source1::gain=-20")
	reported := func() string { return strings.Join(s.play(x).Messages("element"), "") }
	expect.Equal(t, "x that positions gave", s.Get("source1::x"), "3")
	expect.Contains(t, reported(), "x=(double)< 2, 3 >", "y=(double)< 0, 0 >", "rms=(double)< -2", ", -4")
	s.Set("source0::mute", "true")
	s.Set("source1::x", "5")
	expect.Contains(t, reported(), "x=(double)< 5 >")
	s.Set("positions", "2,0;4,0")
	expect.Contains(t, reported(), "x=(double)< 4 >")
	s.end()
}

func TestWfsRenderSourcesFollowControlSources(t *testing.T) {
	// The source goes from 2 m to 4 m in a second, with the array at 1.5 m.
	const options = "wfsrender speakers=1 attenuation=1 separation=false low-latency="
	for _, low := range []string{"false", "true"} {
		x, s := signal.Tone(1000, 0.1, second), open(t, options+low)
		s.Control("source0::x", map[time.Duration]float64{0: 2, time.Second: 4})
		y := s.play(x).end().audio()
		for _, share := range []float64{0.25, 0.75} {
			at := int(share * second)
			expect.Near(t, "amplitude", y.Cut(at-48, at+48).Peak(), 0.1*1.5/(2+2*share), 0.002)
		}
	}
}

func TestWfsRenderReportsItsLowLatencyAndRefusesItWithSeparation(t *testing.T) {
	s := open(t, "wfsrender separation=false low-latency=true").play(signal.Noise(2, 4800, 1))
	expect.AtMost(t, "frames held back", float64(s.sent-s.received()), 0.015*second)
	s.end()
	expect.Error(t, launch("audiotestsrc ! wfsrender low-latency=true ! fakesink"), "low-latency: needs separation=false")
}
