package filter

// #include "glue.h"
import "C"

import (
	"fmt"
	"slices"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/elements/internal/pcm"
	"github.com/gst-soundstage/soundstage/elements/internal/stream"
)

// layoutChoice is a layout to render, and what the caps call it.
type layoutChoice struct{ rendered, labelled core.Layout }

// layoutChoices lists the layouts, and then the same without positions, which
// is all that some sinks take: ALSA above eight channels, for one. Channels that
// have no positions are only ever given those of stereo, as sinks reorder others.
func layoutChoices(layouts []core.Layout) []layoutChoice {
	var proper, relabelled []layoutChoice
	for _, l := range layouts {
		proper = append(proper, layoutChoice{l, l})
		if l.Mask != 0 {
			relabelled = append(relabelled, layoutChoice{l, core.Layout{Channels: l.Channels}})
		} else if l.Channels == 2 {
			relabelled = append(relabelled, layoutChoice{l, core.Stereo})
		}
	}
	return append(proper, relabelled...)
}

// outputs lists the layouts for the current input, or nil if it keeps its own.
func (f *instance) outputs() []core.Layout {
	if f.settings.inputs().passes(f.in.layout) {
		return nil
	}
	return f.settings.outputs()
}

// choose returns the best output that downstream takes. The layout counts most;
// then the input's sample format comes before the others.
func (f *instance) choose(outputs []core.Layout) (format, core.Layout, error) {
	if outputs == nil {
		outputs = []core.Layout{f.in.layout}
	}
	peer := C.gst_pad_peer_query_caps(f.self.src, nil)
	defer C.gst_caps_unref(peer)
	for _, choice := range layoutChoices(outputs) {
		for _, sample := range append([]pcm.Format{f.in.sample}, pcm.Formats...) {
			if out := (format{sample: sample, rate: f.in.rate, layout: choice.labelled}); allows(peer, out.String()) {
				return out, choice.rendered, nil
			}
		}
	}
	return format{}, core.Layout{}, negotiationError{
		fmt.Sprintf("downstream does not take %d channels with the mask %#x at %d Hz", outputs[0].Channels, outputs[0].Mask, f.in.rate),
		"it takes " + capsString(peer),
	}
}

// setInput handles new caps from upstream.
func (f *instance) setInput(caps *C.GstCaps) error {
	in, err := parseFormat(caps)
	if err != nil || f.negotiated && in == f.in {
		return err
	}
	f.drain()
	f.negotiated, f.stream, f.in = false, nil, in
	f.clock.SetRate(in.rate)
	f.planes = make([]int, in.layout.Channels)
	if err := f.settings.take(); err != nil {
		return err
	}
	f.monitor = f.settings.messages()
	C.gst_pad_check_reconfigure(f.self.src)
	return f.negotiate(true)
}

// negotiate chooses the output, and builds a processor if that changes the
// layout or if rebuild asks for one. On an error, all stays as it was.
func (f *instance) negotiate(rebuild bool) error {
	if err := f.settings.inputs().check(f.in.layout); err != nil {
		return err
	}
	outputs := f.outputs()
	out, rendered, err := f.choose(outputs)
	if err != nil {
		return err
	}
	if rebuild || rendered != f.rendered {
		if err := f.rebuild(rendered); err != nil {
			return err
		}
	}
	changed := !f.negotiated || out != f.out
	f.out, f.inputs, f.offered, f.negotiated = out, f.settings.inputs(), outputs, true
	f.unannounced = f.unannounced || changed
	f.announce()
	if changed || rebuild {
		f.log(fmt.Sprintf("negotiated %v -> %v; processing: %t; latency: %d ns", f.in, f.out, f.stream != nil, f.latency.Load()))
	}
	return nil
}

// announce sends the output caps if they are owed. A flushing pad drops them, so
// this comes again before whatever is sent next.
func (f *instance) announce() {
	if f.unannounced {
		caps := parseCaps(f.out.String())
		defer C.gst_caps_unref(caps)
		f.unannounced = C.gst_pad_push_event(f.self.src, C.gst_event_new_caps(caps)) == 0
	}
}

func (f *instance) rebuild(rendered core.Layout) error {
	var processor core.Processor
	if !f.settings.inputs().passes(f.in.layout) {
		var err error
		if processor, err = f.settings.build(f.in.rate, f.in.layout, rendered); err != nil {
			return err
		}
	}
	var next *stream.Stream
	var latency int64
	if processor == nil {
		f.drain()
	} else {
		next = stream.New(processor, f.in.rate, f.in.layout.Channels, rendered.Channels)
		if f.stream != nil {
			next.TakeOver(f.stream, rendered == f.rendered)
		}
		latency = (int64(processor.Latency())*1e9 + int64(f.in.rate) - 1) / int64(f.in.rate) // rounded up
	}
	f.stream, f.rendered, f.warned = next, rendered, false
	f.warn()
	if f.latency.Swap(latency) != latency {
		C.gst_element_post_message(&f.self.element, C.gst_message_new_latency(f.object()))
	}
	return nil
}

// applySettings takes up changed properties. An impossible one is an error on
// the bus, and the stream goes on with the settings that it had.
func (f *instance) applySettings() {
	if !f.settings.changed() || f.stream != nil && f.stream.HandingOver() {
		return
	}
	err := f.settings.take()
	if err == nil {
		f.monitor = f.settings.messages()
		if f.stream != nil && f.settings.inputs() == f.inputs && slices.Equal(f.outputs(), f.offered) && f.settings.update(f.stream.Processor()) {
			f.warn()
			return
		}
		err = f.negotiate(true)
	}
	if err != nil {
		f.fail(err)
	}
}
