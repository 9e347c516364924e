package catalog

import (
	"time"

	"github.com/gst-soundstage/soundstage/internal/setting"
)

// meterInterval is the default of GStreamer's level element.
const meterInterval = 100 * time.Millisecond

// Monitor holds the settings of element messages.
type Monitor struct {
	PostMessages bool
	Interval     time.Duration
}

// Monitored is the settings of an element that embed a Monitor.
type Monitored interface{ Messages() Monitor }

// Messages implements Monitored.
func (m *Monitor) Messages() Monitor { return *m }

// monitorRows are named as in the level element.
var monitorRows = []setting.Setting{
	{Name: "post-messages", Field: "PostMessages", Group: setting.Messages,
		Description: "Post an element message on the bus at each interval"},
	{Name: "interval", Field: "Interval", Min: 1, Max: float64(24 * time.Hour), Unit: "ns", Group: setting.Messages,
		Description: "Time between messages, in nanoseconds"},
}
