package midi_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/pipelines/internal/midi"
)

const header, end = "MThd\x00\x00\x00\x06\x00\x00\x00\x01\x00\x60", "\x00\xff\x2f\x00"

func song(events string) string {
	return header + "MTrk\x00\x00\x00" + string([]byte{byte(len(events))}) + events
}

var everyKind = song("\x00\xf0\x02\x7e\xf7" + "\x00\xc0\x05" + "\x00\x90\x3c\x64" + "\x00\xff\x01\x02hi" + "\x83\x60\x3c\x00" + end)

func TestASongIsTakenOutOfWhatSurroundsIt(t *testing.T) {
	for name, file := range map[string]string{
		"bare":             everyKind,
		"padded":           everyKind + "\x1a\x1a",
		"in RIFF":          "RIFF\xc3\xa9\x00\x00RMIDdata\x00\x00\x00\x00" + everyKind,
		"an unknown chunk": header + "XFIH\x00\x00\x00\x01\xf3" + everyKind[len(header):],
	} {
		expect.Equal(t, name+" is known", midi.Begins([]byte(file)), true)
		got, err := midi.Read(strings.NewReader(file))
		expect.NoError(t, err)
		expect.Equal(t, name, string(got), everyKind)
	}
}

func TestDamageIsRefused(t *testing.T) {
	for name, file := range map[string]string{
		"a system message":       song("\x00\xf3\x01" + end),
		"no status":              song("\x00\x3c\x64" + end),
		"no status after sysex":  song("\x00\x90\x3c\x64\x00\xf0\x01\xf7\x00\x3c\x00" + end),
		"a time of five bytes":   song("\x81\x81\x81\x81" + end),
		"a text beyond its end":  song("\x00\xff\x01\x7f" + end),
		"a file that ends early": everyKind[:len(everyKind)-1],
		"no ticks in a beat":     strings.Replace(everyKind, "\x60", "\x00", 1),
	} {
		t.Run(name, func(t *testing.T) {
			_, err := midi.Read(strings.NewReader(file))
			expect.Error(t, err, "MIDI is damaged")
		})
	}
}

func FuzzRead(f *testing.F) {
	f.Add([]byte(everyKind))
	f.Fuzz(func(t *testing.T, file []byte) {
		once, err := midi.Read(bytes.NewReader(file))
		if err == nil {
			twice, err := midi.Read(bytes.NewReader(once))
			expect.NoError(t, err)
			expect.Equal(t, "read again", string(twice), string(once))
		}
	})
}
