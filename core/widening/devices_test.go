package widening

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// The first two differ only in the delay of their echo.
var knownDevices = map[string]taps{
	"short echo": {{0, 0, 1}, {3, 0, 1}, {1, 300, -0.5}, {2, 300, -0.5}},
	"long echo":  {{0, 0, 1}, {3, 0, 1}, {1, 340, -0.5}, {2, 340, -0.5}},
	"asymmetric": asymmetric[:5],
	"crossfeed":  {{0, 0, 1}, {3, 0, 1}, {0, 5, 0.3}, {3, 5, 0.3}, {1, 14, -0.6}, {2, 14, -0.6}},
}

// sideGain has no phase to be found by, and monoFold no inverse.
var (
	sideGain = taps{{0, 0, 1}, {3, 0, 1}, {1, 0, -0.5}, {2, 0, -0.5}}
	monoFold = taps{{0, 0, 0.5}, {1, 0, 0.5}, {2, 0, 0.5}, {3, 0, 0.5}}
)

// wavFile is in 32-bit floating point.
func (all taps) wavFile() []byte {
	const float, channels, frameBytes = 3, 4, 16
	samples := all.channels().Raw()
	file := []byte("RIFF")
	for _, field := range []any{
		uint32(36 + len(samples)), []byte("WAVEfmt "), uint32(16), uint16(float), uint16(channels), uint32(signal.Rate),
		uint32(frameBytes * signal.Rate), uint16(frameBytes), uint16(32), []byte("data"), uint32(len(samples)), samples,
	} {
		file, _ = binary.Append(file, binary.LittleEndian, field) // all have a fixed size
	}
	return file
}

func folderOf(t *testing.T, files map[string][]byte) string {
	folder := t.TempDir()
	for name, content := range files {
		path := filepath.Join(folder, name)
		expect.NoError(t, os.MkdirAll(filepath.Dir(path), 0o755))
		expect.NoError(t, os.WriteFile(path, content, 0o644))
	}
	return folder
}

func folderSystem(t *testing.T, devices map[string]taps) System {
	files := map[string][]byte{}
	for name, h := range devices {
		files[name+".wav"] = h.wavFile()
	}
	s := defaultSystem(ModelAuto, Blind)
	var err error
	s.Response, err = loadResponse(folderOf(t, files))
	expect.NoError(t, err)
	return s
}

func TestEachDeviceOfAFolderIsFoundAndNamed(t *testing.T) {
	expect.Slow(t)
	x := music().Cut(0, 7*second)
	c := canceller(t, folderSystem(t, knownDevices))
	expect.NoError(t, c.Warning())
	for name, h := range knownDevices {
		wide, y := h.apply(x, 1), signal.Silence(2, x.Frames())
		c.Reset()
		c.Process(y, wide)
		expect.Equal(t, name+": model", c.Status().Model, ModelResponse)
		expect.Equal(t, "device", c.Status().Device, name)
		expect.AtLeast(t, name+": SDR", x.From(5*second).SDR(y.From(5*second)), 30)
	}
	c.Reset()
	expect.AtMost(t, "change to plain music", x.Through(c, 2).Distance(x), 1e-12)
}

func TestOneDeviceFollowsAnother(t *testing.T) {
	expect.Slow(t)
	x := music().Cut(0, 7*second)
	s := folderSystem(t, knownDevices)
	c := canceller(t, s)
	knownDevices["short echo"].apply(x, 1).Through(c, 2)
	wide := knownDevices["long echo"].apply(x, 1)
	wide.Through(c, 2)
	expect.Equal(t, "device", c.Status().Device, "long echo")

	inverse, err := NewInverse(c.cfg, signal.Rate)
	expect.NoError(t, err)
	inverse.Set(c.Finding())
	expect.AtLeast(t, "SDR of an Inverse with that finding", x.SDR(wide.Through(inverse, 2)), 30)
	other := canceller(t, s)
	other.Assume(c.Finding())
	expect.Equal(t, "device that another Canceller assumes", other.Status().Device, "long echo")
}

func TestADeviceThatCannotBeFoundIsNamedAndTheOthersStillAre(t *testing.T) {
	c := canceller(t, folderSystem(t, map[string]taps{"a gain": sideGain, "echo": knownDevices["long echo"]}))
	expect.Error(t, c.Warning(), "response", `left out: "a gain"`)
	knownDevices["long echo"].apply(music().Cut(0, 5*second), 1).Through(c, 2)
	expect.Equal(t, "device", c.Status().Device, "echo")

	s := folderSystem(t, map[string]taps{"a": sideGain, "b": sideGain})
	s.Model = ModelResponse
	c = canceller(t, s)
	expect.Error(t, c.Warning(), `left out: "a", "b"`)
	x := music().Cut(0, second)
	expect.Equal(t, "change where none is left", x.Through(c, 2).Distance(x), 0)
}

func TestAFolderIsReadAsPeopleKeepIt(t *testing.T) {
	echo := knownDevices["short echo"].wavFile()
	folder := folderOf(t, map[string][]byte{
		"Sound bar.WAV": echo, "tv.v2.wav": echo, "caf\xe9.wav": echo,
		"._tv.wav": []byte("resource fork"), "README.txt": nil, "old.wav/recording.wav": nil,
	})
	r, err := loadResponse(folder + "/")
	expect.NoError(t, err)
	var names []string
	for _, d := range r.devices {
		names = append(names, d.name)
	}
	expect.Equal(t, "names", fmt.Sprintf("%q", names), "[\"Sound bar\" \"caf\uFFFD\" \"tv.v2\"]")
}

func TestABadFolderIsRefusedWithTheCause(t *testing.T) {
	echo := knownDevices["short echo"].wavFile()
	full := map[string][]byte{}
	for i := range MaxDevices {
		full[fmt.Sprint(i, ".wav")] = echo
	}
	_, err := loadResponse(folderOf(t, full))
	expect.NoError(t, err)
	full["one more.wav"] = echo
	for cause, files := range map[string]map[string][]byte{
		"has 17 responses, and must have 1 to 16": full,
		"has no WAV file":                         {"notes.txt": nil},
		"b.wav: not a WAV file":                   {"a.wav": echo, "b.wav": []byte("text")},
		`two of its files have the name "a"`:      {"a.wav": echo, "a.WAV": echo},
	} {
		folder := folderOf(t, files)
		_, err := loadResponse(folder)
		expect.Error(t, err, folder, cause)
	}

	cfg := DefaultCancelConfig()
	cfg.System = folderSystem(t, map[string]taps{"echo": knownDevices["short echo"], "mono": monoFold})
	expect.Error(t, cfg.Validate(), `"mono" cannot be inverted`)
	cfg.System = folderSystem(t, knownDevices)
	cfg.Amount = 1
	expect.Error(t, cfg.Validate(), "there are 4 responses", "name one file")
	cfg.Model = ModelResponse
	expect.Error(t, WidenConfig{System: cfg.System}.Validate(), "there are 4 responses")
	_, err = JoinResponses(map[string]*Response{"several": cfg.Response})
	expect.Error(t, err, "several is not the response of one device")
}
