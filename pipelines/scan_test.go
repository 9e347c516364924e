package pipelines_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func TestScanFailsWhereItsLinesCannotBeWritten(t *testing.T) {
	s := newWorkspace(t)
	s.write("mono.wav", signal.Noise(1, 100, 1))
	for _, options := range []string{"--json", "--quiet"} {
		said := s.Fail("sh", "-c", `"$0" scan "$1" mono.wav >/dev/full`, command, options)
		expect.Equal(t, "message", said, "soundstage: standard output: no space left on device\n")
	}
}

func TestScanGivesUsablePathsAndNoControlCharacters(t *testing.T) {
	s := newWorkspace(t)
	s.write("mono.wav", signal.Noise(1, 100, 1))
	names := []string{"odd/a\u009b2J\x7f\"\\é.wav", "odd/b\x9b.wav", "odd/b\xe9.wav"}
	for _, name := range names {
		s.put(name, s.contents("mono.wav"))
	}
	lines := strings.Split(s.Run(command, "scan", "--json", "odd"), "\n")
	expect.Equal(t, "UTF-8", lines[0], `{"path":"odd/a\u009b2J\u007f\"\\é.wav","widened":[],"faults":[]}`)
	expect.Contains(t, lines[2], `"path":"odd/b\udce9.wav"`) // as Python's os.fsdecode has it
	for i, name := range names[1:] {
		var line struct {
			Bytes []byte `json:"path-base64"`
		}
		expect.NoError(t, json.Unmarshal([]byte(lines[i+1]), &line))
		expect.Equal(t, "path", string(line.Bytes), name)
	}
	expect.Contains(t, s.Run(command, "scan", "odd"), `odd/a\u009b2J\x7f"\é.wav`, `odd/b\x9b.wav`, "odd/b\xe9.wav")
}
