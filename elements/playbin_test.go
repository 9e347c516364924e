package elements

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
)

// A caps filter and a file stand for an HDMI output that also takes AC-3.
func TestTheManualsSinkMakesPlaybinDecodeAC3ForTheFilter(t *testing.T) {
	const frames, ac3SyncWord = 8 * 1536, "\x0b\x77"
	film, played := filepath.Join(t.TempDir(), "film.mka"), filepath.Join(t.TempDir(), "played")
	noise := fmt.Sprintf("anoisesrc=r=48000:a=0.2:seed=1,atrim=end_sample=%d", frames)
	expect.NoError(t, exec.Command("ffmpeg", "-v", "error", "-f", "lavfi", "-i", noise, "-ac", "2", "-c:a", "ac3", film).Run())
	play := func(sink string) []byte {
		hdmi := `capsfilter caps=audio/x-ac3,framed=true;audio/x-raw,format=F32LE ! filesink location=` + played
		sink = strings.Replace(sink, "autoaudiosink", hdmi, 1)
		expect.NoError(t, launch(`playbin uri=file://%s audio-filter="upmix layout=5.1" audio-sink="%s"`, film, sink))
		data, err := os.ReadFile(played)
		expect.NoError(t, err)
		return data
	}
	expect.Equal(t, "a plain sink gets AC-3", strings.HasPrefix(string(play("autoaudiosink")), ac3SyncWord), true)

	page, err := os.ReadFile("../docs/embedding.md")
	expect.NoError(t, err)
	manualsSink := regexp.MustCompile(`audio-sink="(.*)"`).FindSubmatch(page)[1]
	const frameBytes, codecDelay = 6 * 4, 256
	expect.Near(t, "frames of 5.1 from the manual's sink", float64(len(play(string(manualsSink))))/frameBytes, frames, codecDelay)
}
