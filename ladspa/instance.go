package main

import (
	"math"

	"github.com/gst-soundstage/soundstage/core"
)

const chunk = 1024 // frames that are copied at a time

// instance is a plugin at work for a host.
type instance struct {
	plugin    *plugin
	rate      int
	processor core.Processor
	values    []float32 // of the controls, as the host gave them
	fresh     bool      // no audio has run since it was activated
	// The host's buffers for this run, and views of one chunk.
	in, out, src, dst [][]float32
}

func newInstance(p *plugin, rate int) (*instance, error) {
	n := &instance{
		plugin: p, rate: rate, fresh: true,
		in: make([][]float32, len(stereo)), out: make([][]float32, len(p.outputs)), dst: make([][]float32, len(p.outputs)),
	}
	for range n.in {
		n.src = append(n.src, make([]float32, chunk))
	}
	for _, c := range p.controls {
		n.values = append(n.values, float32(c.Default))
	}
	var err error
	n.processor, err = p.configure(nil, n.values, rate)
	return n, err
}

func (n *instance) activate() {
	n.processor.Reset()
	n.fresh = true
}

// control takes the values of the control ports, of which any may be nil. After
// an error, the old settings hold.
func (n *instance) control(ports []*float32) error {
	changed := false
	for i, port := range ports {
		if port != nil && math.Float32bits(*port) != math.Float32bits(n.values[i]) {
			n.values[i], changed = *port, true
		}
	}
	if !changed {
		return nil
	}
	_, err := n.plugin.configure(n.processor, n.values, n.rate)
	if n.fresh { // the first values hold from the start, without a glide
		n.processor.Reset()
	}
	return err
}

// run processes in into out. Hosts may use one buffer for both, so the input is copied first.
func (n *instance) run() {
	for at, frames := 0, len(n.in[0]); at < frames; at += chunk {
		end := min(at+chunk, frames)
		for c, plane := range n.in {
			n.src[c] = append(n.src[c][:0], plane[at:end]...)
		}
		for c, plane := range n.out {
			n.dst[c] = plane[at:end]
		}
		n.processor.Process(n.dst, n.src)
		n.fresh = false
	}
}
