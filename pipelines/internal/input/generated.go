package input

import (
	"bufio"
	"context"
	"encoding/binary"
	"io"
	"math"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av"
)

// Encoding is a sample format, by its number in Sun's AU format.
type Encoding uint32

// The encodings of generated sound.
const (
	Int16BigEndian   Encoding = 3
	Float32BigEndian Encoding = 6
)

// GeneratedFormat is that of interleaved samples.
type GeneratedFormat struct {
	Encoding       Encoding
	Rate, Channels int
}

// OpenGenerated gives sound that is made as it is read as a file, by way of an AU stream. The
// function runs once, on a goroutine of its own, and its context ends when the file is closed.
func OpenGenerated(ctx context.Context, format GeneratedFormat, generate func(context.Context, io.Writer) error) (*av.File, error) {
	const magic, headerBytes, unknownLength = 0x2e736e64, 24, math.MaxUint32 // the magic is ".snd"
	header := []uint32{magic, headerBytes, unknownLength, uint32(format.Encoding), uint32(format.Rate), uint32(format.Channels)}
	generating, cancel := context.WithCancel(ctx)
	reader, writer := io.Pipe()
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		_ = binary.Write(writer, binary.BigEndian, header) // if the reader has gone, the next write says so
		writer.CloseWithError(generate(generating, writer))
	}()
	stop := func() {
		cancel()
		reader.CloseWithError(nil)
		<-ended
	}
	file, err := av.OpenPipe(ctx, bufio.NewReader(reader))
	if err != nil {
		stop()
		return nil, err
	}
	file.OnClose = stop
	return file, nil
}
