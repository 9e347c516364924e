package catalog

import (
	"slices"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/loudness"
	"github.com/gst-soundstage/soundstage/core/widening"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// Widen holds the settings of widen.
type Widen struct {
	widening.WidenConfig
	KeepLoudness bool
	Switch
}

func widenRows() []setting.Setting {
	rows := setting.Rows[widening.WidenConfig]()
	afterLimiter := 1 + slices.IndexFunc(rows, func(s setting.Setting) bool { return s.Name == "limiter" })
	return slices.Insert(rows, afterLimiter, setting.Setting{Name: "keep-loudness", Field: "KeepLoudness",
		Description: "Keep the input's loudness (ITU-R BS.1770), with one slow gain for both channels"})
}

// Widener returns the widener's own settings. It leaves the limiting to the keeper where there is one, as its gain comes first.
func (s *Widen) Widener() widening.WidenConfig {
	cfg := s.WidenConfig
	cfg.Limiter = cfg.Limiter && !s.KeepLoudness
	return cfg
}

// Build returns a widener, inside a loudness.Keeper if the loudness is to be kept.
func (s *Widen) Build(rate int) (core.Processor, error) {
	w, err := widening.NewWidener(s.Widener(), rate)
	if err != nil {
		return nil, err
	}
	if !s.KeepLoudness {
		return w, nil
	}
	keeper := loudness.Keep(w, rate)
	keeper.Limit = s.Limiter
	return keeper, nil
}

// Update applies the settings to a processor from Build, or returns false if a new one is needed.
func (s *Widen) Update(p core.Processor) bool {
	keeper, kept := p.(*loudness.Keeper)
	if kept != s.KeepLoudness {
		return false
	}
	if kept {
		keeper.Limit = s.Limiter
		p = keeper.Inner()
	}
	return p.(*widening.Widener).Update(s.Widener())
}
