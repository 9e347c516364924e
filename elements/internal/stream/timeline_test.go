package stream

import (
	"testing"
	"time"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
)

func TestTheTimelineIsExactAfterTenYearsWithoutTimestamps(t *testing.T) {
	const rate, days = 176400, 3650
	for _, held := range []int{0, 8000} {
		var line Timeline[int]
		line.Reset()
		line.SetRate(rate)
		play := func(timestamp time.Duration, in, out int) Stamp {
			line.Begin(Stamp{Time: timestamp, Offset: NoOffset, OffsetEnd: NoOffset}, in, 0)
			line.CountInput(in)
			for ok := true; ok; {
				_, ok = line.Pass()
			}
			stamp, _ := line.CountOutput(out)
			return stamp
		}
		play(time.Second, held, 0)
		for range days * 24 {
			play(NoTime, 3600*rate-1, 3600*rate-1) // no whole number of nanoseconds
			play(NoTime, 1, 1)
		}
		expect.Equal(t, "timestamp", play(NoTime, 0, held).Time, time.Second+days*24*time.Hour)
		expect.Equal(t, "frames held", line.Held(), 0)
	}
}

func TestOffsetsThatDoNotCountFramesStayAtTheBuffersEnds(t *testing.T) {
	var line Timeline[int]
	line.Reset()
	line.SetRate(1000)
	line.Begin(Stamp{Offset: 400, OffsetEnd: 440}, 10, 0)
	line.CountInput(10)
	line.Pass()
	for _, want := range []Stamp{
		{Offset: 400, OffsetEnd: NoOffset},
		{Time: 5 * time.Millisecond, Offset: NoOffset, OffsetEnd: 440},
	} {
		got, _ := line.CountOutput(5)
		expect.Equal(t, "stamp", got, want)
	}
}
