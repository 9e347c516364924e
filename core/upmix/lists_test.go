package upmix

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// Whatever is accepted must be a room that an Upmixer can play in.
func FuzzParseAngles(f *testing.F) {
	for _, seed := range []string{
		"", "90,45,0,-45,-90", " 30 , -30 ", "180,-180", "0,0.009", "0,0.011", "179.99,-179.99,0", "1e2,-1e-300", "30", "NaN,1", "181,0",
	} {
		f.Add(seed)
	}
	x := signal.Noise(2, 1024, 1)
	f.Fuzz(func(t *testing.T, text string) {
		angles, err := ParseAngles(text)
		if err != nil {
			expect.Error(t, err, "speaker-angles")
			return
		}
		if len(angles) == 0 {
			return
		}
		var written []string
		for _, angle := range angles {
			expect.AtMost(t, "size of an angle", math.Abs(angle), 180)
			written = append(written, fmt.Sprint(angle))
		}
		again, err := ParseAngles(strings.Join(written, ","))
		expect.NoError(t, err)
		expect.Equal(t, "the same when written and read again", slices.Equal(again, angles), true)
		y := upmixer(t, core.Mono, at(angles...), undelayed, func(c *Config) { c.BlockSize = 256 })(x)
		expect.Near(t, "gain, dB", gainOf(y, x), 0, 3)
	})
}
