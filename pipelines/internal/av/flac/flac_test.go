package flac

import (
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/shell"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// The flac program holds the samples to STREAMINFO's length and checksum.
func TestFramesAndStreamInfoMakeAFileOfTheSameSamples(t *testing.T) {
	s := shell.New(t)
	for sample, length := range map[pcm.Sample]int{pcm.S16: 2 * BlockLength, pcm.S24: BlockLength + 1} {
		format := pcm.Format{Sample: sample, Rate: 48000, Layout: core.Stereo}
		noise := make([]byte, length*format.FrameBytes())
		_, _ = rand.NewChaCha8([32]byte{}).Read(noise) // it cannot fail
		e, err := NewEncoder(format)
		expect.NoError(t, err)
		var frames []byte
		encoded := 0
		for _, block := range append(slices.Collect(slices.Chunk(noise, BlockLength*format.FrameBytes())), nil) {
			frame, err := e.Encode(block)
			expect.NoError(t, err)
			frames = append(frames, frame.Data...)
			encoded += frame.Length
		}
		const onlyStreamInfo = "fLaC\x80\x00\x00\x22"
		expect.NoError(t, os.WriteFile(s.Path("a.flac"), slices.Concat([]byte(onlyStreamInfo), e.StreamInfo(), frames), 0o600))
		e.Close()
		decoded := s.Run("flac", "-s", "-w", "-d", "-c", "--force-raw-format", "--endian=little", "--sign=signed", "a.flac")
		expect.Equal(t, "the samples are the same", decoded == string(noise), true)
		expect.Equal(t, "length", encoded, length)
	}
	_, err := NewEncoder(pcm.Format{Sample: pcm.S16, Rate: 48000, Layout: core.Layout{Channels: 9}})
	expect.Error(t, err, "unsupported")
}
