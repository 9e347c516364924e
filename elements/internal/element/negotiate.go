package element

// #include "glue.h"
import "C"

import (
	"fmt"
	"slices"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/elements/internal/stream"
	"github.com/gst-soundstage/soundstage/internal/pcm"
)

// layoutChoice is a layout to render, and what the caps call it.
type layoutChoice struct{ rendered, labelled core.Layout }

// layoutChoices lists the layouts, and then the same without positions, which
// is all that some sinks take: ALSA above eight channels, for one. Channels that
// have no positions are only ever given those of stereo, as sinks reorder others.
func layoutChoices(layouts []core.Layout) []layoutChoice {
	var proper, relabelled []layoutChoice
	for _, l := range layouts {
		if l == AskedMasks {
			continue
		}
		proper = append(proper, layoutChoice{l, l})
		if l.Mask != 0 {
			relabelled = append(relabelled, layoutChoice{l, core.Layout{Channels: l.Channels}})
		} else if l.Channels == 2 {
			relabelled = append(relabelled, layoutChoice{l, core.Stereo})
		}
	}
	return append(proper, relabelled...)
}

// plan is how an input is to be served.
type plan struct {
	in, out  format
	inputs   Inputs
	offered  []core.Layout // what out was chosen from; nil if that is the input's layout
	rendered core.Layout   // that of out, with its positions
	processing
}

// outputs lists the layouts for an input, or nil if it keeps its own.
func (f *instance) outputs(in core.Layout) []core.Layout {
	if f.settings.inputs().passes(in) {
		return nil
	}
	return f.settings.outputs()
}

// choose returns the best output that downstream takes. The layout counts most;
// then the preferred sample format comes before the others.
func (f *instance) choose(peer *C.GstCaps, choices []layoutChoice, rate int, preferred pcm.Format) (format, core.Layout, error) {
	for _, choice := range choices {
		for _, sample := range append([]pcm.Format{preferred}, pcm.Formats...) {
			if out := (format{sample: sample, rate: rate, layout: choice.labelled}); allows(peer, out.String()) {
				return out, choice.rendered, nil
			}
		}
	}
	best := choices[0].labelled
	return format{}, core.Layout{}, negotiationError{
		fmt.Sprintf("downstream does not take %d channels with the mask %#x at %d Hz", best.Channels, best.Mask, rate),
		"it takes " + capsString(peer),
	}
}

// negotiate serves an input with the settings that have been taken, which may
// be new. On an error, all stays as it was.
func (f *instance) negotiate(in format, newSettings bool) error {
	next := plan{in: in, inputs: f.settings.inputs(), offered: f.outputs(in.layout)}
	err := next.inputs.check(in.layout)
	if err != nil {
		return err
	}
	layouts, preferred := next.offered, in.sample
	if layouts == nil {
		layouts = []core.Layout{in.layout}
	}
	if f.negotiated && next.inputs.KeepsFormat && in.rate == f.in.rate {
		preferred = f.out.sample
	}
	peer := C.gst_pad_peer_query_caps(f.self.src, nil)
	defer C.gst_caps_unref(peer)
	next.out, next.rendered, err = f.choose(peer, layoutChoices(withAsked(layouts, peer)), in.rate, preferred)
	passes := next.inputs.passes(in.layout)
	if err != nil && passes && in.layout.Channels > 2 {
		return fmt.Errorf("%w: surround passes untouched, unless upmix has multichannel=remix to fit it to the layout", err)
	}
	if err != nil {
		return err
	}
	kept := f.negotiated && in.rate == f.in.rate && in.layout == f.in.layout && next.rendered == f.rendered
	if kept && newSettings {
		kept = next.inputs == f.inputs && f.processor != nil && f.settings.update(f.processor)
	}
	if kept {
		next.processing = f.processing
	} else if !passes {
		next.processing, err = f.build(in, next.rendered)
		if err != nil {
			return err
		}
	}
	f.commit(next, kept)
	return nil
}

// commit puts a plan into effect, with the processor that there is or a new one.
func (f *instance) commit(next plan, kept bool) {
	if !kept {
		f.stream, f.warned = f.nextStream(next), false
	}
	if f.negotiated && next.in != f.in && next.in.rate == f.in.rate && next.out.layout == f.out.layout && f.timeline.Held() > 0 {
		next.out = f.out // the held frames keep their sample format: see followSampleFormat
	}
	if !f.negotiated || next.out != f.out {
		f.send()
		f.unannounced = true
	}
	if f.negotiated && next.inputs != f.inputs {
		C.gst_pad_push_event(f.self.sink, C.gst_event_new_reconfigure())
	}
	if next.in.rate != f.in.rate {
		f.timeline.SetRate(next.in.rate)
	}
	f.plan, f.negotiated, f.planes = next, true, make([]int, next.in.layout.Channels)
	var latency int64
	if f.processor != nil {
		latency = (int64(f.processor.Latency())*1e9 + int64(f.in.rate) - 1) / int64(f.in.rate) // rounded up
	}
	f.warn()
	before := f.latency.Swap(latency)
	if before != latency {
		C.gst_element_post_message(&f.self.element, C.gst_message_new_latency(f.object()))
	}
	if f.unannounced || !kept {
		f.log(fmt.Sprintf("negotiated %v -> %v; processing: %t; latency: %d ns", f.in, f.out, f.processor != nil, latency))
	}
	f.announce()
	f.deliver(pcm.Buffer{})
}

// nextStream returns the stream for a new processor, which carries on from the
// present one where the sound can. Where it cannot, that is drained.
func (f *instance) nextStream(next plan) *stream.Stream {
	sameRate := f.negotiated && next.in.rate == f.in.rate
	sameInput, sameOutput := sameRate && next.in.layout == f.in.layout, sameRate && next.rendered == f.rendered
	processor := next.outermost()
	if processor == nil && sameInput && f.stream != nil {
		processor = stream.Passthrough{}
	}
	if processor == nil {
		f.drain()
		return nil
	}
	s := stream.New(processor, next.in.rate, next.in.layout.Channels, next.rendered.Channels)
	switch {
	case sameInput && f.stream != nil:
		s.TakeOver(f.stream, sameOutput)
	case sameInput && f.flowing:
		s.Join(sameOutput)
	case sameOutput && f.stream != nil:
		s.ChangeInputs(f.stream)
	default:
		f.drain()
	}
	return s
}

// announce sends the output caps if they are owed. A flushing pad drops them, so
// this comes again before whatever is sent next.
func (f *instance) announce() {
	if f.unannounced {
		caps := parseCaps(f.out.String())
		defer C.gst_caps_unref(caps)
		delivered := C.gst_pad_push_event(f.self.src, C.gst_event_new_caps(caps)) != 0
		f.unannounced, f.allocated = !delivered, false
	}
}

func formatOf(event *C.GstEvent) (format, error) {
	var caps *C.GstCaps
	C.gst_event_parse_caps(event, &caps)
	return parseFormat(caps)
}

// setInput handles new caps from upstream.
func (f *instance) setInput(event *C.GstEvent) error {
	in, err := formatOf(event)
	if err != nil || f.negotiated && in == f.in {
		return err
	}
	C.gst_pad_check_reconfigure(f.self.src)
	err = f.adopt(func() error { return f.negotiate(in, true) })
	if err != nil && f.negotiated {
		errOfLastGood := f.negotiate(in, false)
		if errOfLastGood == nil {
			f.refuse(err)
			err = nil
		}
	}
	switch {
	case err != nil:
		f.drain()
		f.negotiated = false
	case f.timeline.Held() > 0:
		f.queue(event)
	default:
		f.followSampleFormat(event)
	}
	return err
}

// followSampleFormat gives the output the sample format of an input that has reached it.
func (f *instance) followSampleFormat(event *C.GstEvent) {
	in, _ := formatOf(event)
	if in.sample == f.out.sample || f.inputs.KeepsFormat {
		return
	}
	peer := C.gst_pad_peer_query_caps(f.self.src, nil)
	defer C.gst_caps_unref(peer)
	out, _, err := f.choose(peer, []layoutChoice{{f.rendered, f.out.layout}}, f.out.rate, in.sample)
	if err == nil && out != f.out {
		f.out, f.unannounced = out, true
		f.announce()
	}
}

// reconfigure takes up what the application and downstream have changed. After an error, the stream cannot go on.
func (f *instance) reconfigure() error {
	asked := C.gst_pad_check_reconfigure(f.self.src) != 0
	if asked && f.refusal.err != nil {
		f.settings.retry() // it may have been downstream that refused them
	}
	f.applySettings()
	if asked {
		if err := f.negotiate(f.in, false); err != nil {
			C.gst_pad_mark_reconfigure(f.self.src)
			return err
		}
		f.allocated = false
	}
	f.announce()
	return nil
}

// applySettings takes up changed properties. An impossible one is an error on
// the bus, and the stream goes on with the settings that it had.
func (f *instance) applySettings() {
	if !f.settings.changed() {
		return
	}
	err := f.adopt(func() error {
		sameChannels := f.settings.inputs() == f.inputs && slices.Equal(f.outputs(f.in.layout), f.offered)
		updated := f.processor != nil && sameChannels && f.settings.update(f.processor)
		if updated {
			f.warn()
			return nil
		}
		return f.negotiate(f.in, true)
	})
	if err != nil {
		f.refuse(err)
	}
}
