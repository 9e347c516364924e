package catalog

import "github.com/gst-soundstage/soundstage/internal/setting"

// Switch holds the setting bypass.
type Switch struct{ Bypass bool }

// Bypassable is the settings of an element that embed a Switch.
type Bypassable interface{ Bypassed() bool }

// Bypassed implements Bypassable.
func (s *Switch) Bypassed() bool { return s.Bypass }

var bypassRows = []setting.Setting{
	{Name: "bypass", Field: "Bypass", Controllable: true, Description: "Play the input unprocessed, at the same latency"},
}
