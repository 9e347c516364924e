// Package wav reads impulse responses from WAV files. The plugin links no library
// of file formats, and Go's read neither floating point nor the extensible header whole.
package wav

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/pcm"
	"github.com/gst-soundstage/soundstage/internal/userfile"
)

const largestFile = 128 // MiB

// The format tags.
const integer, float, extensible = 1, 3, 0xfffe

var little = binary.LittleEndian

// Load reads a file of up to some seconds, and builds a value from its rate and its
// channels, whose samples are finite. An error names the file.
func Load[T any](path string, seconds float64, build func(rate int, channels [][]float32) (T, error)) (T, error) {
	return userfile.Load(path, largestFile, func(file []byte) (none T, err error) {
		rate, channels, err := parse(file, seconds)
		if err != nil {
			return none, err
		}
		return build(rate, channels)
	})
}

func parse(file []byte, seconds float64) (rate int, channels [][]float32, err error) {
	header, data, err := chunks(file)
	if err != nil {
		return 0, nil, err
	}
	count, hz := int(little.Uint16(header[2:])), little.Uint32(header[4:])
	if count == 0 {
		return 0, nil, errors.New("it has no channels")
	} else if hz < core.MinRate || hz > core.MaxRate {
		return 0, nil, fmt.Errorf("its rate of %d Hz is not from %d to %d", hz, core.MinRate, core.MaxRate)
	}
	format, err := sampleFormat(header, count)
	if err != nil {
		return 0, nil, err
	}
	frames := len(data) / format.Bytes() / count
	if length := float64(frames) / float64(hz); length > seconds {
		return 0, nil, fmt.Errorf("it lasts %.6g s, and the limit is %g s", length, seconds)
	} else if frames == 0 {
		return 0, nil, errors.New("it has no samples")
	}
	channels = make([][]float32, count)
	for c := range channels {
		channels[c] = make([]float32, frames)
		for i := range frames {
			sample := format.Get(data[(i*count+c)*format.Bytes():])
			if !(math.Abs(sample) <= math.MaxFloat32) {
				return 0, nil, fmt.Errorf("sample %d of channel %d is not a finite number", i+1, c+1)
			}
			channels[c][i] = float32(sample)
		}
	}
	return int(hz), channels, nil
}

// chunks finds the format and the samples.
func chunks(file []byte) (header, data []byte, err error) {
	if len(file) < 12 || string(file[:4]) != "RIFF" && string(file[:4]) != "RF64" || string(file[8:12]) != "WAVE" {
		return nil, nil, errors.New("not a WAV file")
	}
	for rest := file[12:]; len(rest) >= 8 && (header == nil || data == nil); {
		name, size, body := string(rest[:4]), int64(little.Uint32(rest[4:])), rest[8:]
		// A writer to a pipe cannot know the size, and puts about 2 or 4 GiB.
		if name == "data" && size >= 0x7fff0000 {
			size = int64(len(body))
		} else if size > int64(len(body)) {
			return nil, nil, errors.New("the WAV file is cut short")
		}
		switch name {
		case "fmt ":
			header = body[:size]
		case "data":
			data = body[:size]
		}
		rest = body[min(size+size&1, int64(len(body))):]
	}
	if len(header) < 16 || data == nil {
		return nil, nil, errors.New("the WAV file is damaged: its format or its samples are missing")
	}
	return header, data, nil
}

func sampleFormat(header []byte, channels int) (pcm.Format, error) {
	tag, bytes := int(little.Uint16(header)), int(little.Uint16(header[12:]))/channels
	if tag == extensible && len(header) >= 26 {
		tag = int(little.Uint16(header[24:]))
	}
	formats := map[[2]int]pcm.Format{
		{integer, 2}: pcm.S16, {integer, 3}: pcm.S24, {integer, 4}: pcm.S32,
		{float, 4}: pcm.F32, {float, 8}: pcm.F64,
	}
	if format, known := formats[[2]int{tag, bytes}]; known {
		return format, nil
	}
	return 0, fmt.Errorf("its samples (format %#x, %d bits) are neither integers of 16 to 32 bits nor floating point", tag, 8*bytes)
}
