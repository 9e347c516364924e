// Package catalog has the settings of each element: those of its processor, and those that the element adds.
// It is pure Go, so that a job can list and apply them without a pipeline.
package catalog

import (
	"slices"
	"time"

	"github.com/gst-soundstage/soundstage/core/binaural"
	"github.com/gst-soundstage/soundstage/core/leveller"
	"github.com/gst-soundstage/soundstage/core/repair"
	"github.com/gst-soundstage/soundstage/core/soundbar"
	"github.com/gst-soundstage/soundstage/core/upmix"
	"github.com/gst-soundstage/soundstage/core/wfs"
	"github.com/gst-soundstage/soundstage/core/widening"
	"github.com/gst-soundstage/soundstage/internal/layouts"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// All has the table of each element.
var All = []*setting.Table{
	setting.Define("upmix", Upmix{Config: upmix.DefaultConfig(), Monitor: Monitor{false, meterInterval}},
		slices.Concat(layoutRows(), setting.Rows[upmix.Config](), bypassRows, monitorRows)),
	setting.Define("widencancel", Cancel{CancelConfig: widening.DefaultCancelConfig(), Monitor: Monitor{true, time.Second}},
		slices.Concat(setting.Rows[widening.CancelConfig](), bypassRows, monitorRows)),
	setting.Define("widen", Widen{WidenConfig: widening.DefaultWidenConfig()},
		slices.Concat(widenRows(), bypassRows)),
	setting.Define("wfsrender", WFS{Config: wfs.DefaultConfig(), Monitor: Monitor{false, meterInterval}},
		slices.Concat(setting.Rows[wfs.Config](), monitorRows)),
	setting.Define("headphones", Headphones{Config: binaural.DefaultConfig()},
		slices.Concat(setting.Rows[binaural.Config](), bypassRows)),
	setting.Define("stereorepair", Repair{Config: repair.DefaultConfig(), Monitor: Monitor{true, time.Second}},
		slices.Concat(setting.Rows[repair.Config](), bypassRows, monitorRows)),
	setting.Define("leveller", Leveller{Config: leveller.DefaultConfig(), Monitor: Monitor{true, time.Second}},
		slices.Concat(setting.Rows[leveller.Config](), bypassRows, monitorRows)),
	setting.Define("soundbar", Soundbar{Config: soundbar.DefaultConfig()},
		slices.Concat(setting.Rows[soundbar.Config](), bypassRows)),
}

// Lookup returns the table of an element, or nil.
func Lookup(element string) *setting.Table {
	i := slices.IndexFunc(All, func(t *setting.Table) bool { return t.Name == element })
	if i < 0 {
		return nil
	}
	return All[i]
}

// Upmix holds the settings of upmix.
type Upmix struct {
	upmix.Config
	// Layout is 0 for auto, or else counts layouts.All from 1.
	Layout int
	Switch
	Monitor
}

// Cancel holds the settings of widencancel.
type Cancel struct {
	widening.CancelConfig
	Switch
	Monitor
}

// Repair holds the settings of stereorepair.
type Repair struct {
	repair.Config
	Switch
	Monitor
}

// WFS holds the settings of wfsrender.
type WFS struct {
	wfs.Config
	Monitor
}

// Headphones holds the settings of headphones.
type Headphones struct {
	binaural.Config
	Switch
}

// Leveller holds the settings of leveller.
type Leveller struct {
	leveller.Config
	Switch
	Monitor
}

// Soundbar holds the settings of soundbar.
type Soundbar struct {
	soundbar.Config
	Switch
}

func layoutRows() []setting.Setting {
	pairs := []string{"auto", "What downstream asks for, and 5.1 where it leaves the choice"}
	for _, l := range layouts.All {
		pairs = append(pairs, l.Name, l.Description)
	}
	return []setting.Setting{
		{Name: "layout", Field: "Layout", Choices: setting.Choices(pairs...), Group: setting.Common,
			Description: "The loudspeakers to feed"},
	}
}
