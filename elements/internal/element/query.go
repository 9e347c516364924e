package element

// #include "glue.h"
import "C"

import "slices"

//export ssQuery
func ssQuery(handle C.uintptr_t, pad *C.GstPad, query *C.GstQuery) (ok C.gboolean) {
	f := instanceOf(handle)
	if pad == f.self.sink && (query._type == C.GST_QUERY_DRAIN || query._type == C.GST_QUERY_ALLOCATION) {
		defer f.recoverStreaming(nil)
		return f.answerSerialized(query)
	}
	defer f.recoverPanic()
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

// answerSerialized answers the queries that come with the audio.
func (f *instance) answerSerialized(query *C.GstQuery) C.gboolean {
	if query._type == C.GST_QUERY_DRAIN {
		f.release()
	} else if !f.negotiated || f.stream != nil || f.in != f.out {
		// Upstream's buffers end here, so what downstream would like of them does not apply.
		return gboolean(f.negotiated)
	}
	return C.gst_pad_peer_query(f.self.src, query)
}

// answerCaps says what a pad could carry, given what the other pad's peer can.
func (f *instance) answerCaps(pad *C.GstPad, query *C.GstQuery) C.gboolean {
	takes, outputs, err := f.settings.offer()
	if err != nil {
		// Offer the template: starting the element then gives the real cause.
		return C.gst_pad_query_default(pad, f.object(), query)
	}
	inputs := takes.processed()
	written := inputs
	if outputs != nil {
		written = nil
		for _, choice := range layoutChoices(outputs) {
			written = append(written, layoutFields(choice.labelled))
		}
		if slices.Contains(outputs, AskedMasks) {
			written = append(written, channelRange(2, positions))
		}
	}
	other, here, there, hereLayouts, thereLayouts := f.self.src, readable, writable, inputs, written
	if pad == f.self.src {
		other, here, there, hereLayouts, thereLayouts = f.self.sink, writable, readable, written, inputs
	}
	peer := C.gst_pad_peer_query_caps(other, nil)
	defer C.gst_caps_unref(peer)

	rates := fieldsWhere(peer, prefixed(there+anyRate, thereLayouts), "rate")
	refusesOthers := f.class.PassesOthers && !takes.PassesOthers
	if len(rates) == 0 && (pad == f.self.sink || refusesOthers) {
		// The peer's layout cannot be served. Saying so here would give a bare
		// "not negotiated", or have a converter make something that passes.
		rates = fieldsWhere(peer, []string{there + anyRate}, "rate")
	}
	var answer []string
	if outputs == nil && !f.class.PassesOthers { // any layout stays what it is, so each side has the other's choice
		answer = prefixed(here, fieldsWhere(peer, prefixed(there+anyRate, inputs), "rate", "channels", "channel-mask"))
		rates = nil
	}
	for _, rate := range rates {
		answer = append(answer, prefixed(here+rate, hereLayouts)...)
	}
	switch {
	case takes.PassesOthers:
		passed := fieldsWhere(peer, prefixed(there+anyRate, takes.others()), "rate", "channels", "channel-mask")
		answer = append(answer, prefixed(here, passed)...)
	case refusesOthers && pad == f.self.sink:
		// Only the settings refuse these, and an error can say so.
		for _, rate := range rates {
			answer = append(answer, prefixed(here+rate, takes.others())...)
		}
	}
	result := parseCaps(answer...)
	defer C.gst_caps_unref(result)

	var filter *C.GstCaps
	C.gst_query_parse_caps(query, &filter)
	if filter != nil {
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
