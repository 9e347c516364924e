package pipelines_test

import (
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func TestTheDeviceOfAFolderIsNamed(t *testing.T) {
	s, x := newWorkspace(t), signal.Music(5*second, 1).Times(0.5)
	s.Run("mkdir", "devices")
	for name, lag := range map[string]int{"radio": 300, "soundbar": 340} {
		h := signal.Silence(4, lag+1)
		h[0][0], h[3][0] = 0.6, 0.6
		h[1][lag], h[2][lag] = -0.3, -0.3
		s.write("devices/"+name+".wav", h)
	}
	s.write("wide.wav", x.Times(0.6).Plus(-0.3, x.Pick(1, 0).Delayed(340)))
	expect.Contains(t, s.Run(command, "scan", "--response=devices", "wide.wav"), " response ", "device=soundbar")
	expect.Contains(t, s.Run(command, "scan", "--json", "--response=devices", "wide.wav"), `"device":"soundbar"`)
	messages := s.Run("gst-launch-1.0", "-m", "filesrc", "location=wide.wav", "!", "wavparse", "!",
		"widencancel", "response=devices", "!", "fakesink")
	expect.Contains(t, messages, "device=(string)soundbar")
	said := s.Run("sh", "-c", `"$0" cancel wide.wav undone.wav --response=devices 2>&1`, command)
	expect.Contains(t, said, "soundstage: wide.wav: it was widened by soundbar\n")
	expect.AtLeast(t, "SDR", x.SDR(s.read("undone.wav")), 30)
	s.refuses("cancel wide.wav devices/radio.wav --response=devices --force", "would overwrite the input")
	s.refuses("cancel wide.wav plain.wav --response=devices --amount=1", "2 responses", "name one file")
}
