package filter

// #include "glue.h"
import "C"

import "github.com/gst-soundstage/soundstage/core"

//export ssQuery
func ssQuery(handle C.uintptr_t, pad *C.GstPad, query *C.GstQuery) (ok C.gboolean) {
	f := lookUp(handle)
	defer f.survive(nil)
	if query._type == C.GST_QUERY_CAPS {
		return f.answerCaps(pad, query)
	}
	ok = C.gst_pad_query_default(pad, f.object(), query)
	if ok != 0 && query._type == C.GST_QUERY_LATENCY && pad == f.self.src {
		var live C.gboolean
		var least, most C.GstClockTime
		C.gst_query_parse_latency(query, &live, &least, &most)
		own := C.GstClockTime(f.latency.Load())
		if most != C.GST_CLOCK_TIME_NONE {
			most += own
		}
		C.gst_query_set_latency(query, live, least+own, most)
	}
	return ok
}

// answerCaps says what a pad could carry, given what the other pad's peer can.
func (f *instance) answerCaps(pad *C.GstPad, query *C.GstQuery) C.gboolean {
	outputs, err := f.settings.offer()
	if err != nil {
		// Offer the template: starting the element then gives the real cause.
		return C.gst_pad_query_default(pad, f.object(), query)
	}
	// Stereo comes first where it can, for sources that take the first thing offered.
	usual := max(f.class.MinInputs, min(2, f.class.MaxInputs))
	inputs := []string{channelRange(usual, usual), channelRange(f.class.MinInputs, f.class.MaxInputs)}
	written := inputs
	if outputs != nil {
		written = nil
		for _, choice := range layoutChoices(outputs) {
			written = append(written, layoutFields(choice.labelled))
		}
	}
	other, here, there, hereLayouts, thereLayouts := f.self.src, readable, writable, inputs, written
	if pad == f.self.src {
		other, here, there, hereLayouts, thereLayouts = f.self.sink, writable, readable, written, inputs
	}
	peer := C.gst_pad_peer_query_caps(other, nil)
	defer C.gst_caps_unref(peer)

	rates := fieldsWhere(peer, prefixed(there+anyRate, thereLayouts), "rate")
	if len(rates) == 0 && pad == f.self.sink {
		// Downstream does not take the layout. Refusing the input here would give a
		// bare "not negotiated", or have a converter make something that passes.
		rates = fieldsWhere(peer, []string{there + anyRate}, "rate")
	}
	var answer []string
	for _, rate := range rates {
		answer = append(answer, prefixed(here+rate, hereLayouts)...)
	}
	passing := fieldsWhere(peer, prefixed(there+anyRate, f.class.passingChannels()), "rate", "channels", "channel-mask")
	result := parseCaps(append(answer, prefixed(here, passing)...)...)
	defer C.gst_caps_unref(result)

	var filter *C.GstCaps
	if C.gst_query_parse_caps(query, &filter); filter != nil {
		result = C.gst_caps_intersect_full(filter, result, C.GST_CAPS_INTERSECT_FIRST)
		defer C.gst_caps_unref(result)
	}
	C.gst_query_set_caps_result(query, result)
	return C.TRUE
}

func prefixed(prefix string, endings []string) []string {
	whole := make([]string, len(endings))
	for i, ending := range endings {
		whole[i] = prefix + ending
	}
	return whole
}

func (i Info) passingChannels() []string {
	if !i.PassesOthers {
		return nil
	}
	ranges := []string{channelRange(i.MaxInputs+1, MaxChannels)}
	if i.MinInputs > 1 {
		ranges = append(ranges, channelRange(1, i.MinInputs-1))
	}
	return ranges
}

func (i Info) passes(in core.Layout) bool {
	notStereo := in.Channels == 2 && in.Mask != 0 && in != core.Stereo
	return i.PassesOthers && (in.Channels < i.MinInputs || in.Channels > i.MaxInputs || notStereo)
}
