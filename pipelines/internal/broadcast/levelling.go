package broadcast

import (
	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/leveller"
	"github.com/gst-soundstage/soundstage/internal/bypass"
	"github.com/gst-soundstage/soundstage/internal/catalog"
	"github.com/gst-soundstage/soundstage/internal/planar"
	"github.com/gst-soundstage/soundstage/pipelines/internal/relay"
)

// levelling is a relay.Effect that levels the sound of another. That makes it late by the leveller's latency.
type levelling struct {
	relay.Effect
	steering *Steering
	settings *catalog.Leveller
	leveller *leveller.Leveller
	switched *bypass.Switch // around the leveller
	between  [2][]float32
}

var _ relay.Leveller = (*levelling)(nil)

func newLevelling(first relay.Effect, e Effects, rate int) (*levelling, error) {
	l, err := leveller.New(e.Leveller.Config, rate, core.Stereo)
	if err != nil {
		return nil, err
	}
	return &levelling{
		Effect: first, steering: e.Steering, settings: e.Leveller, leveller: l, switched: bypass.New(l, rate, bypass.Identity(2)),
	}, nil
}

func (l *levelling) Process(dst, src [][]float32) {
	if latest := l.steering.current(); latest != nil && latest.Leveller != l.settings {
		l.settings = latest.Leveller
		l.leveller.Update(l.settings.Config) // which has been validated
	}
	planar.Resize(l.between[:], len(src[0]))
	l.Effect.Process(l.between[:], src)
	l.switched.Set(l.settings.Bypass)
	l.switched.Process(dst, l.between[:])
}

func (l *levelling) Loudness() float64 {
	if l.settings.Bypass || l.settings.Range == 0 {
		return 0
	}
	return l.settings.Target
}
