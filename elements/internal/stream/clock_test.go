package stream

import (
	"testing"
	"time"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
)

func TestTheClockIsExactAfterTenYearsWithoutTimestamps(t *testing.T) {
	const rate, held, days = 176400, 8000, 3650
	var c Clock
	c.SetRate(rate)
	c.Observe(time.Second)
	c.Take(held)
	for range days * 24 * 60 {
		c.Take(60 * rate)
		c.Give(60 * rate)
	}
	timestamp, _ := c.Give(held)
	expect.Equal(t, "timestamp", timestamp, time.Second+days*24*time.Hour)
	expect.Equal(t, "frames held", c.Held(), 0)
}
