package nonpcm

import (
	"slices"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/planar"
)

// longestPeriod is the most frames from one header to the next. E-AC-3 has 6144.
const longestPeriod = 8192

// Guard is a core.Processor around another. That one hears silence in place of a bitstream, which would be
// loud noise once processed. The output has the bitstream as it came, or silence if it has no room for it.
type Guard struct {
	// OutputBits is how many bits of a sample reach the listener's decoder.
	OutputBits int

	inner         core.Processor
	keepsChannels bool
	line          planar.Line // of the input, while there is a bitstream
	chunk, output [][]float32 // views
	src, dst      [][]float32 // views of a part of those
	silence       []float32
	wasSilent     []bool // each pair's last frame

	now        int64   // frames since the start
	header     *Header // of the latest bitstream, or nil
	start, end int64   // its frames in the input
	touched    bool    // by the last Process
}

var _ core.TransparencyReporter = (*Guard)(nil)

// NewGuard wraps a processor from one layout to another.
func NewGuard(inner core.Processor, in, out core.Layout) *Guard {
	g := &Guard{
		inner: inner, keepsChannels: in == out, silence: make([]float32, planar.ChunkFrames), wasSilent: make([]bool, in.Channels/2),
		chunk: make([][]float32, in.Channels), output: make([][]float32, out.Channels),
		src: make([][]float32, in.Channels), dst: make([][]float32, out.Channels),
	}
	if g.keepsChannels {
		g.line = planar.NewLine(in.Channels, inner.Latency())
	}
	g.forget()
	return g
}

// Muted returns the header of a bitstream that is being muted, or nil.
func (g *Guard) Muted() *Header {
	if g.header == nil || g.passes() {
		return nil
	}
	return g.header
}

func (g *Guard) passes() bool { return g.keepsChannels && g.header.Bits <= g.OutputBits }

// Process implements core.Processor.
func (g *Guard) Process(dst, src [][]float32) {
	g.touched = false
	for first := 0; first < len(src[0]); first += planar.ChunkFrames {
		end := min(first+planar.ChunkFrames, len(src[0]))
		planar.Window(g.chunk, src, first, end)
		planar.Window(g.output, dst, first, end)
		if g.now >= g.end+int64(g.Latency()) {
			g.header = nil
		}
		for pair := range g.wasSilent {
			g.scan(pair)
		}
		if g.header == nil {
			g.inner.Process(g.output, g.chunk)
		} else {
			g.processAround()
		}
		g.now += int64(end - first)
	}
}

// scan looks for headers in a pair of the chunk's channels. Sound has two such words now and then,
// so a bitstream begins only with the silence before a burst, or with the third word of DTS.
func (g *Guard) scan(pair int) {
	left, right, afterSilence := g.chunk[2*pair], g.chunk[2*pair+1], g.wasSilent[pair]
	g.wasSilent[pair] = left[len(left)-1] == 0 && right[len(left)-1] == 0
	if countSyncs(left, right, syncSamples) == 0 {
		return
	}
	for i := range left {
		if found := slices.Index(syncSamples[:], [2]float32{left[i], right[i]}); found >= 0 {
			h := &Headers[found]
			hasThirdWord := !h.Burst && i+1 < len(left) && h.has(2, left[i+1])
			if afterSilence || hasThirdWord || h == g.header {
				g.note(h, g.now+int64(i))
			}
		}
		afterSilence = left[i] == 0 && right[i] == 0
	}
}

func (g *Guard) note(h *Header, frame int64) {
	if g.header == nil || frame < g.start {
		g.start = frame
	}
	g.header = h
	g.end = max(g.end, frame+longestPeriod)
}

// processAround handles a chunk that has some of a bitstream in its input or its output.
func (g *Guard) processAround() {
	g.touched = true
	frames := len(g.chunk[0])
	within := func(frame int64) int { return int(min(max(frame-g.now, 0), int64(frames))) }
	start, end := within(g.start), within(g.end)
	g.processPart(0, start, false)
	g.processPart(start, end, true)
	g.processPart(end, frames, false)

	g.line.Write(g.chunk)
	latency := int64(g.Latency())
	start, end = within(g.start+latency), within(g.end+latency)
	if g.passes() {
		for c, plane := range g.output {
			g.line.Read(plane[start:end], c, start)
		}
	}
}

func (g *Guard) processPart(first, end int, silenced bool) {
	planar.Window(g.src, g.chunk, first, end)
	planar.Window(g.dst, g.output, first, end)
	if silenced {
		for c := range g.src {
			g.src[c] = g.silence[first:end]
		}
	}
	g.inner.Process(g.dst, g.src)
}

// Latency implements core.Processor.
func (g *Guard) Latency() int { return g.inner.Latency() }

// Reset implements core.Processor.
func (g *Guard) Reset() {
	g.inner.Reset()
	g.forget()
}

func (g *Guard) forget() {
	g.header, g.now, g.start, g.end = nil, 0, 0, 0
	for pair := range g.wasSilent {
		g.wasSilent[pair] = true
	}
}

// Transparent reports whether the last Process left the audio alone.
func (g *Guard) Transparent() bool {
	inner, tells := g.inner.(core.TransparencyReporter)
	return !g.touched && tells && inner.Transparent()
}
