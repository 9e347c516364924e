package muxing

import (
	"fmt"
	"testing"
	"time"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/pipelines/internal/av/timeline"
)

const ms = time.Millisecond

func TestTimestampsComeOutAsTheMuxerTakesThem(t *testing.T) {
	const none = NoStamp
	type times = [][2]int64 // of presentation and of decoding
	for name, c := range map[string]struct {
		quirks       *Quirks
		shift, delay int64
		in, want     times
	}{
		"pictures out of order":       {MP4, 100, 0, times{{0, -2}, {3, -1}, {1, 0}}, times{{100, 98}, {103, 99}, {101, 100}}},
		"MP4 may begin before 0":      {MP4, -5, 0, times{{0, 0}, {10, 10}}, times{{-5, -5}, {5, 5}}},
		"Matroska may not":            {Matroska, -5, 0, times{{0, 0}, {10, 10}}, times{{0, -5}, {5, 5}}},
		"but for its codec delay":     {Matroska, 0, 21, times{{-22, -22}, {0, 0}}, times{{-21, -22}, {0, 0}}},
		"Matroska repeats a time":     {Matroska, 0, 0, times{{7, 7}, {7, 7}}, times{{7, 7}, {7, 7}}},
		"MP4 does not":                {MP4, 0, 0, times{{7, 7}, {7, 7}}, times{{7, 7}, {8, 8}}},
		"a step back":                 {MP4, 0, 0, times{{50, 50}, {20, 20}, {60, 60}}, times{{50, 50}, {51, 51}, {60, 60}}},
		"shown before it is decoded":  {MP4, 0, 0, times{{5, 9}}, times{{5, 5}}},
		"no time of decoding":         {MP4, 1, 0, times{{4, none}, {9, none}}, times{{5, 5}, {10, 6}}},
		"no time at all is not moved": {MP4, 100, 0, times{{none, none}, {0, 0}, {none, none}}, times{{0, 0}, {100, 100}, {101, 101}}},
	} {
		stamper := NewStamper(c.quirks)
		var got times
		for _, in := range c.in {
			pts, dts := stamper.Next(in[0], in[1], c.shift, c.delay)
			got = append(got, [2]int64{pts, dts})
		}
		expect.Equal(t, name, fmt.Sprint(got), fmt.Sprint(c.want))
	}
}

func TestPaddingIsWhatLiesBehindTheSound(t *testing.T) {
	for _, c := range []struct{ start, sound, want int64 }{
		{0, 5000, 0}, {0, 1152, 0}, {0, 1151, 1}, {-1105, 10, 37}, {1152, 1153, 1151}, {1152, 1152, 1152}, {1199, 1153, 1152},
	} {
		expect.Equal(t, fmt.Sprint("padding of ", c), Padding(c.start, 1152, c.sound), c.want)
	}
}

func TestTheOutputBeginsWithTheFirstThatIsSeenOrHeard(t *testing.T) {
	const start = time.Hour
	hidden := []EarlyPacket{{MediaType: Pictures, Time: start - 400*ms, Hidden: true}, {MediaType: Pictures, Time: start}}
	for name, c := range map[string]struct {
		quirks      *Quirks
		early       []EarlyPacket
		lead        time.Duration // before the new sound
		showsHidden bool
	}{
		"nothing else":                 {Matroska, nil, 0, false},
		"a later picture":              {Matroska, []EarlyPacket{{MediaType: Pictures, Time: start + ms}}, 0, false},
		"an earlier picture":           {Matroska, []EarlyPacket{{MediaType: Pictures, Time: start - 80*ms}}, 80 * ms, false},
		"a picture without a time":     {Matroska, []EarlyPacket{{MediaType: Pictures, Time: timeline.NoTime}}, 0, false},
		"sound less its delay":         {Matroska, []EarlyPacket{{MediaType: Sound, Time: start - 30*ms, Skip: 21 * ms}}, 9 * ms, false},
		"an earlier subtitle":          {Matroska, []EarlyPacket{{MediaType: Subtitles, Time: start - time.Second}}, time.Second, false},
		"subtitles on their own clock": {Matroska, []EarlyPacket{{MediaType: Subtitles, Time: 0}}, 0, false},
		"MP4 hides pictures":           {MP4, hidden, 0, false},
		"Matroska shows them":          {Matroska, hidden, 400 * ms, true},
	} {
		origin, showsHidden := c.quirks.Origin(start, c.early, false)
		expect.Equal(t, name, start-origin, c.lead)
		expect.Equal(t, name+": shows hidden pictures", showsHidden, c.showsHidden)
	}
}

func TestAFilmThatCountsFromZeroKeepsItsTimes(t *testing.T) {
	for start, want := range map[time.Duration]time.Duration{
		200 * ms: 0, 59 * time.Second: 0, -ms / 2: 0, -40 * ms: -40 * ms, time.Hour: time.Hour,
	} {
		origin, _ := Matroska.Origin(start, nil, true)
		expect.Equal(t, fmt.Sprint("origin for ", start), origin, want)
	}
}

func TestACodecDelayCoversWhatComesBeforeTheOrigin(t *testing.T) {
	for _, c := range []struct{ stated, first, want time.Duration }{
		{0, 0, 0}, {0, 50 * ms, 0}, {0, -21 * ms, 21 * ms}, {5 * ms, timeline.NoTime, 5 * ms},
		{5333 * time.Microsecond, -6 * ms, 5333 * time.Microsecond}, // the time is only rounded
		{5 * ms, -37 * ms, 37 * ms},
	} {
		expect.Equal(t, fmt.Sprint("delay of ", c), CodecDelay(c.stated, c.first, 0), c.want)
	}
	expect.Equal(t, "at a later origin", CodecDelay(0, time.Hour-21*ms, time.Hour), 21*ms)
}
