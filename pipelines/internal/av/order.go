package av

// #include "glue.h"
import "C"

import (
	"cmp"
	"slices"
)

// pictureOrder stamps the pictures of H.264 and HEVC in a format that has only their order of decoding, such as AVI.
// Each is shown at the time at which another is decoded, in the order of their picture order counts. Nil does nothing.
type pictureOrder struct {
	parser  *C.AVCodecParserContext
	codec   *C.AVCodecContext
	lead    C.int64_t // by which decoding must be ahead
	group   int
	pending []countedPicture
	times   []C.int64_t
}

type countedPicture struct {
	*rawPacket
	group, count int
}

// mostReordered is the most pictures that either codec lets wait.
const mostReordered = 16

// newPictureOrder returns nil for a stream that needs none.
func newPictureOrder(d *demuxer, s *Stream) *pictureOrder {
	stored, rate := s.st.codecpar, s.st.r_frame_rate
	if !d.is("avi", "asf") || s.codec() != "h264" && s.codec() != "hevc" || stored.video_delay == 0 || rate.num == 0 {
		return nil
	}
	o := &pictureOrder{parser: C.new_parser(stored.codec_id), codec: C.avcodec_alloc_context3(nil)}
	if o.parser == nil || o.codec == nil || check(C.avcodec_parameters_to_context(o.codec, stored)) != nil {
		o.close()
		return nil // libavformat guesses the times
	}
	d.flags &^= C.AVFMT_FLAG_GENPTS
	o.parser.flags |= C.PARSER_FLAG_COMPLETE_FRAMES
	o.lead = C.av_rescale_q(mostReordered, C.av_inv_q(rate), s.st.time_base)
	return o
}

func (o *pictureOrder) add(p packet) {
	if o == nil || p.dts == noStamp {
		return
	}
	var data *C.uint8_t
	var size C.int
	C.av_parser_parse2(o.parser, o.codec, &data, &size, p.data, p.size, noStamp, noStamp, 0)
	if o.parser.key_frame == 1 && o.parser.output_picture_number == 0 { // the count starts afresh
		o.group++
	}
	o.pending = append(o.pending, countedPicture{p.rawPacket, o.group, int(o.parser.output_picture_number)})
	o.times = append(o.times, p.dts)
	slices.SortStableFunc(o.pending, func(a, b countedPicture) int { return cmp.Or(a.group-b.group, a.count-b.count) })
	p.pts = noStamp
	p.dts -= o.lead
	o.stamp(mostReordered)
}

// stamp gives times to all but the last few pictures.
func (o *pictureOrder) stamp(few int) {
	for o != nil && len(o.pending) > few {
		o.pending[0].pts = o.times[0]
		o.pending, o.times = o.pending[1:], o.times[1:]
	}
}

// holds reports whether a packet must still wait for its time. With flush, all get their times at once.
func (o *pictureOrder) holds(p packet, flush bool) bool {
	if flush {
		o.stamp(0)
	}
	return o != nil && p.pts == noStamp && len(o.pending) > 0
}

func (o *pictureOrder) close() {
	if o != nil {
		C.av_parser_close(o.parser)
		freeCodec(o.codec)
	}
}
