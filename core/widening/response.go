package widening

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gst-soundstage/soundstage/core/widening/internal/model"
	"github.com/gst-soundstage/soundstage/internal/setting"
	"github.com/gst-soundstage/soundstage/internal/wav"
)

// LongestResponse is the limit on a Response, in seconds.
const LongestResponse = model.MaxResponseSeconds

// MaxDevices is the most that JoinResponses takes. A Canceller looks for each of them all the time.
const MaxDevices = 16

// Response is a linear widener as it was measured, or several that a Canceller chooses among.
// It never changes, so processors may share one.
type Response struct {
	devices []namedResponse
}

type namedResponse struct {
	name     string
	measured *model.Response
}

// NewResponse takes four impulse responses of one length: left to left, left to
// right, right to left and right to right.
func NewResponse(rate int, channels [][]float32) (*Response, error) {
	measured, err := model.NewResponse(rate, channels)
	if err != nil {
		return nil, err
	}
	return &Response{devices: []namedResponse{{measured: measured}}}, nil
}

// JoinResponses takes results of NewResponse, by the names of their devices. A Canceller whose
// Amount is Blind finds out which of them has widened the sound, and names it in Status.Device.
func JoinResponses(byName map[string]*Response) (*Response, error) {
	if err := checkDeviceCount(len(byName)); err != nil {
		return nil, err
	}
	joined := new(Response)
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		one := byName[name]
		if one == nil || len(one.devices) != 1 {
			return nil, fmt.Errorf("%s is not the response of one device", name)
		}
		joined.devices = append(joined.devices, namedResponse{name, one.devices[0].measured})
	}
	return joined, nil
}

func checkDeviceCount(count int) error {
	if count == 0 || count > MaxDevices {
		return fmt.Errorf("it has %d responses, and must have 1 to %d", count, MaxDevices)
	}
	return nil
}

// loadResponse reads a WAV file, or a folder of them. A device has the name of its file, without the extension.
func loadResponse(path string) (*Response, error) {
	files, err := responseFiles(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	byName := map[string]*Response{}
	for _, file := range files {
		name := strings.TrimSuffix(filepath.Base(file), filepath.Ext(file))
		name = strings.ToValidUTF8(name, "\uFFFD") // as GStreamer's strings and JSON must be
		if byName[name] != nil {
			return nil, fmt.Errorf("%s: two of its files have the name %q", path, name)
		}
		byName[name], err = wav.Load(file, LongestResponse, NewResponse)
		if err != nil {
			return nil, err
		}
	}
	return JoinResponses(byName)
}

// responseFiles returns the WAV files of a folder, or else the path itself.
func responseFiles(path string) (files []string, err error) {
	info, err := os.Stat(path)
	if err != nil || !info.IsDir() {
		return []string{path}, nil // reading it names the cause
	}
	entries, err := os.ReadDir(path)
	if err != nil {
		return nil, errors.Unwrap(err) // without the path
	}
	for _, entry := range entries {
		hidden := strings.HasPrefix(entry.Name(), ".") // such as the "._" files of macOS
		if strings.EqualFold(filepath.Ext(entry.Name()), ".wav") && !hidden && !entry.IsDir() {
			files = append(files, filepath.Join(path, entry.Name()))
		}
	}
	if len(files) == 0 {
		return nil, errors.New("the folder has no WAV file")
	}
	return files, checkDeviceCount(len(files))
}

// checkChoice refuses several devices where nothing can choose among them.
func (r *Response) checkChoice(amount float64) error {
	if len(r.devices) > 1 && amount != Blind {
		return setting.Conflictf("amount and response",
			"there are %d responses, and only widencancel with amount=-1 chooses among them: name one file", len(r.devices))
	}
	return nil
}

// checkInvertible refuses a device that has no inverse.
func (r *Response) checkInvertible() error {
	for _, d := range r.devices {
		if d.measured.Singular() {
			return setting.Errorf("response",
				"%s cannot be inverted: its two outputs carry the same sound, as after a fold to mono", d.title())
		}
	}
	return nil
}

// title is how an error speaks of the device.
func (d namedResponse) title() string {
	if d.name == "" {
		return "it"
	}
	return fmt.Sprintf("%q", d.name)
}
