package container

import (
	"fmt"
	"os"
	"testing"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/shell"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
	"github.com/gst-soundstage/soundstage/pipelines/internal/tags"
)

func TestAWAVFileBecomesRF64BeyondFourGiB(t *testing.T) {
	s := shell.New(t)
	format := pcm.Format{Sample: pcm.S24, Rate: 48000, Layout: core.Layout{Channels: 32}}
	size := int64(format.FrameBytes())
	for magic, frames := range map[string]int64{"RIFF": 1<<32/size - 10, "RF64": 1<<32/size + 10} {
		out, err := os.Create(s.Path("array.wav"))
		expect.NoError(t, err)
		w := NewWAV(out, format, tags.Tags{})
		w.size = (frames - 1) * size // a hole in the file stands for the frames before the last
		expect.NoError(t, w.Write(make([]byte, size)))
		expect.NoError(t, w.Finish())
		info, err := out.Stat()
		expect.NoError(t, err)
		expect.Equal(t, "kind", string(file{out, info.Size()}.read(0, 4)), magic)
		expect.Equal(t, "cut short", Inspect(out, info.Size()).CutShort, false)
		expect.NoError(t, out.Close())
		expect.Equal(t, "as FFmpeg reads it", s.Run("ffprobe", "-v", "error", "-show_entries", "stream=channels,duration_ts", "-of", "csv=p=0", "array.wav"), fmt.Sprintf("32,%d\n", frames))
	}
}
