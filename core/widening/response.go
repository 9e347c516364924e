package widening

import "github.com/gst-soundstage/soundstage/core/widening/internal/model"

// LongestResponse is the limit on a Response, in seconds.
const LongestResponse = model.MaxResponseSeconds

// Response is a linear widener, as it was measured. It never changes, so processors may share one.
type Response struct {
	measured *model.Response
}

// NewResponse takes four impulse responses of one length: left to left, left to
// right, right to left and right to right.
func NewResponse(rate int, channels [][]float32) (*Response, error) {
	measured, err := model.NewResponse(rate, channels)
	if err != nil {
		return nil, err
	}
	return &Response{measured: measured}, nil
}
