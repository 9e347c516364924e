package elements

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func TestWfsRenderWritesOneUnpositionedChannelForEachOfTheArray(t *testing.T) {
	for options, want := range map[string]string{"": "32", "speakers=2": "2", "speakers=512": "512", "array=../core/wfs/testdata/room.asd": "12"} {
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
	expect.NoError(t, launch("filesrc location=%s ! decodebin ! wfsrender speakers=128 spacing=0.03 ! audio/x-raw,format=S16LE ! wavenc ! filesink location=%s", film, wav))
	data, err := os.ReadFile(wav)
	expect.NoError(t, err)
	expect.Equal(t, "channels in the header", data[22], 128)
	expect.Near(t, "seconds", float64(len(data))/(128*2*second), 0.3, 0.05)
}
