package elements

import (
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/pcm"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
)

func TestEveryElementPassesOrMutesABitstream(t *testing.T) {
	made := "-v error -f lavfi -i anoisesrc=r=48000:d=0.5:seed=1 -ac 2 -c:a ac3 -f spdif -"
	bursts, err := exec.Command("ffmpeg", strings.Fields(made)...).Output()
	expect.NoError(t, err)
	x := decode(bursts, pcm.S16, 2)
	for description, passes := range map[string]bool{
		"upmix layout=stereo center-gain=6": true, "widen": true, "widencancel amount=1": true, "stereorepair channel=left": true,
		"leveller": true, "headphones room=1": true, "soundbar": true,
		"upmix": false, "upmix bypass=true": false, "wfsrender speakers=2": false, "soundbar drivers=0.3,0,-0.3": false,
	} {
		for _, format := range []pcm.Format{pcm.S16, pcm.S32, pcm.F32} {
			s := open(t, description)
			s.format = format
			warnings := s.play(x).Messages("warning")
			y := s.end().audio()
			if passes {
				expect.Equal(t, fmt.Sprint(description, " in ", format, ": change"), y.Distance(x), 0)
				expect.Equal(t, "warnings", len(warnings), 0)
			} else {
				expect.Equal(t, fmt.Sprint(description, " in ", format, ": peak"), y.Peak(), 0)
				expect.Equal(t, "warnings", len(warnings), 1)
				expect.Contains(t, warnings[0], "IEC 61937", "muted")
			}
		}
	}
}
