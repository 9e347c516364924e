package av

import (
	"fmt"
	"io"
	"os"
	"testing"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/shell"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// sparse leaves a hole in a file for silence.
type sparse struct{ *os.File }

func (s sparse) Write(data []byte) (int, error) {
	if len(data) < 1<<12 || data[0] != 0 {
		return s.File.Write(data)
	}
	end, err := s.Seek(int64(len(data)), io.SeekCurrent)
	if err == nil {
		err = s.Truncate(end)
	}
	return len(data), err
}

func TestAWAVFileBecomesRF64BeyondFourGiB(t *testing.T) {
	s := shell.New(t)
	format := pcm.Format{Sample: pcm.S24, Rate: 48000, Layout: core.Layout{Channels: 32}}
	block := make([]byte, 1920*format.FrameBytes())
	for magic, blocks := range map[string]int{"RIFF": 2, "RF64": 1<<32/len(block) + 2} {
		out, err := os.Create(s.Path("array.wav"))
		expect.NoError(t, err)
		w, err := Create(t.Context(), Writing{File: out, Container: Wave, Codec: WAV, Format: format}, nil)
		expect.NoError(t, err)
		w.avio.stream = sparse{out}
		for range blocks {
			expect.NoError(t, w.Write(block))
		}
		expect.NoError(t, w.Finish())
		w.Close()
		expect.Equal(t, "kind", s.Run("head", "-c4", "array.wav"), magic)
		expect.Equal(t, "as FFmpeg reads it", s.Run("ffprobe", "-v", "error", "-show_entries", "stream=channels,duration_ts", "-of", "csv=p=0", "array.wav"), fmt.Sprintf("32,%d\n", 1920*blocks))
		file, err := Open(t.Context(), out)
		expect.NoError(t, err)
		expect.Equal(t, "cut short", file.facts.CutShort, false)
		file.Close()
	}
}
