package film

import (
	"bytes"
	"context"
	"errors"
	"runtime"
	"time"

	"github.com/go-gst/go-gst/gst"

	"github.com/gst-soundstage/soundstage/pipelines/internal/graph"
	"github.com/gst-soundstage/soundstage/pipelines/internal/matroska"
)

var errUnknownCodec = errors.New("GStreamer cannot put it in Matroska")

// entryFor describes the track that begins with a packet. matroskamux knows how each
// codec is to be described, so it makes a file of that one packet, whose head is read back.
func entryFor(ctx context.Context, first graph.Packet) (entry matroska.Element, err error) {
	defer runtime.KeepAlive(first.Caps)
	muxer, err := graph.Of("matroskamux", "streamable", "true").Make()
	if err != nil {
		return entry, err
	}
	known := false
	for _, template := range muxer.GetPadTemplates() {
		known = known || template.Direction() == gst.PadDirectionSink && first.Caps.IsSubset(template.Caps())
	}
	if !known {
		return entry, errUnknownCodec
	}
	var file []byte
	caps := first.Caps.String()
	chain, err := graph.NewChain(func(p graph.Packet) error {
		file = append(file, p.Data...)
		return nil
	}, graph.Filter(caps), graph.Part{Element: muxer})
	if err != nil {
		return entry, err
	}
	defer chain.Close()
	chain.SetCaps(caps)
	if chain.Push(first.Data, 0, time.Millisecond) != nil || chain.Finish(ctx) != nil {
		return entry, errUnknownCodec
	}
	reader, err := matroska.NewReader(bytes.NewReader(file), int64(len(file)))
	if err != nil || len(reader.Tracks) != 1 {
		return entry, errUnknownCodec
	}
	if entry = reader.Tracks[0].Without(matroska.TrackName); entry.Child(matroska.TrackType).Uint() != matroska.Video {
		entry = entry.Without(matroska.DefaultDuration)
	}
	return entry.With(matroska.Uint(matroska.TrackUID, matroska.NewUID()), matroska.Text(matroska.Language, "und")), nil
}
