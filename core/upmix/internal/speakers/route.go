package speakers

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gst-soundstage/soundstage/core"
)

const (
	// A height channel with no raised loudspeaker within this many degrees comes down.
	maxHeightOffset = 60
	// A channel within this share of a gap from one loudspeaker plays there alone.
	snapShare = 1.0/3 + 1e-6
	// ITU-R BS.775, Annex 4: a surround channel joins the front at -3 dB.
	surroundDownmixGain = math.Sqrt2 / 2
)

// Route returns the gains with which the outputs play an input channel. For the
// layouts of ITU-R BS.775, they are those of its downmix.
func Route(c core.Channel, out []Channel) []float64 {
	gains := make([]float64, len(out))
	switch {
	case c.Bass && Count(out, LFE) == 0:
		left, right := panInZone(c, FrontPair, out), panInZone(c, -FrontPair, out)
		floats.AddTo(gains, left, right)
		floats.Scale(1/floats.Norm(gains, 2), gains) // the front pair shares its power
	case c.Bass:
		for i, o := range out {
			if o.Bass {
				gains[i] = 1 / float64(Count(out, LFE))
			}
		}
	case CountAtEarHeight(out) == 1:
		pair := DownmixGains(c)
		gains[slices.IndexFunc(out, Channel.AtEarHeight)] = (pair[0] + pair[1]) * math.Sqrt2 / 2
	case math.Abs(c.Azimuth) == 180:
		left, right := panInZone(c, 180, out), panInZone(c, -180, out)
		for i := range gains {
			gains[i] = math.Hypot(left[i], right[i]) * math.Sqrt2 / 2
		}
	default:
		gains = panInZone(c, c.Azimuth, out)
	}
	return gains
}

// panInZone keeps a channel in its zone if that has a loudspeaker: up, behind on its side, or in front.
func panInZone(c core.Channel, azimuth float64, out []Channel) []float64 {
	raisedNearby := func(o Channel) bool { return o.Raised && math.Abs(o.Azimuth-azimuth) <= maxHeightOffset }
	behindOnSameSide := func(o Channel) bool { return o.AtEarHeight() && o.IsBehind() && o.azimuthNear(azimuth)*azimuth > 0 }
	switch {
	case c.Raised && !c.Position.Bottom() && slices.ContainsFunc(out, raisedNearby):
		return panAmong(out, azimuth, raisedNearby)
	case math.Abs(azimuth) <= WidestFront:
		return panAmong(out, azimuth, Channel.AtEarHeight)
	case slices.ContainsFunc(out, behindOnSameSide):
		return panAmong(out, azimuth, behindOnSameSide)
	}
	gains := panAmong(out, azimuth, Channel.AtEarHeight)
	floats.Scale(surroundDownmixGain, gains)
	return gains
}

// azimuthNear is the channel's azimuth, where straight behind takes the sign of another.
func (c Channel) azimuthNear(other float64) float64 {
	if math.Abs(c.Azimuth) == 180 {
		return math.Copysign(180, other)
	}
	return c.Azimuth
}

// panAmong pans an azimuth between the nearest two of some outputs. It returns nil if there are none.
func panAmong(out []Channel, azimuth float64, eligible func(Channel) bool) []float64 {
	right, left := -1, -1
	toRight, toLeft := math.Inf(1), math.Inf(1) // degrees
	for i, o := range out {
		if !eligible(o) {
			continue
		}
		offset := o.azimuthNear(azimuth) - azimuth
		if offset >= 0 && offset < toLeft {
			left, toLeft = i, offset
		} else if offset < 0 && -offset < toRight {
			right, toRight = i, -offset
		}
	}
	gains := make([]float64, len(out))
	gap := toRight + toLeft
	switch {
	case left < 0 && right < 0:
		return nil
	case toLeft < toRight && toLeft <= snapShare*gap:
		gains[left] = 1
	case toRight <= toLeft && toRight <= snapShare*gap:
		gains[right] = 1
	default:
		rightLobe, leftLobe := LobeAt(float32(-toRight)), LobeAt(float32(toLeft))
		Link(&rightLobe, &leftLobe, float32(gap), VBAPArc(float32(gap)))
		gains[right], gains[left] = float64(rightLobe.Gain(0)), float64(leftLobe.Gain(0))
	}
	return gains
}

// DownmixGains are those of a channel in the left and the right of the downmix of ITU-R BS.775.
func DownmixGains(c core.Channel) [2]float64 {
	if c.Bass {
		return [2]float64{}
	}
	return [2]float64(Route(c, AssignRoles(core.Stereo.Describe(), WidestFront)))
}
