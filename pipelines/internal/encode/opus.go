package encode

import (
	"context"
	"sync"
	"time"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/pipelines/internal/graph"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// opus71Order cancels the way in which opusenc 1.22 mixes up the channels of 7.1.
// Whether this version does is tried out, with a buzz in the centre.
var opus71Order = sync.OnceValue(func() pcm.Order {
	const centre, loudByte = 2, 1
	format := pcm.Format{Sample: pcm.S16, Rate: 48000, Layout: core.Surround71}
	size, heard := format.FrameBytes(), false
	chain, err := graph.NewChain(func(p graph.Packet) error {
		for i := 2*centre + loudByte; i < len(p.Data); i += size {
			heard = heard || int8(p.Data[i]) > 8
		}
		return nil
	}, graph.Of("opusenc"), graph.Of("opusdec"), graph.Filter(format.Caps()))
	if err != nil {
		return nil // and the encoder itself will say what is missing
	}
	defer chain.Close()
	buzz := make([]byte, 1920*size)
	for i := range 1920 {
		buzz[i*size+2*centre+loudByte] = byte(i%64 - 32)
	}
	chain.SetCaps(format.Caps())
	if chain.Push(buzz, 0, 40*time.Millisecond) != nil || chain.Finish(context.Background()) != nil || heard {
		return nil
	}
	return pcm.Order{0, 1, 6, 7, 2, 3, 4, 5}
})
