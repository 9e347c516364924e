package setting

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/conflict"
)

// Errorf returns a *core.SettingError.
func Errorf(name, format string, args ...any) error {
	return &core.SettingError{Setting: name, Err: fmt.Errorf(format, args...)}
}

// Conflictf returns a *core.SettingError about several settings that do not go together, such as "h1 and h2".
func Conflictf(names, format string, args ...any) error {
	return &core.SettingError{Setting: names, Err: conflict.Error{Err: fmt.Errorf(format, args...)}}
}

// Within refuses a value outside low to high, and NaN.
func Within[T ~int | ~int64 | ~float64](name string, value, low, high T) error {
	if value >= low && value <= high {
		return nil
	}
	return Errorf(name, "%v is not from %v to %v", value, low, high)
}

// Rate refuses a sample rate that the processors do not take.
func Rate(rate int) error { return Within("rate", rate, core.MinRate, core.MaxRate) }

// Numbers parses finite numbers with commas between them. An error names the entry.
func Numbers(list string) ([]float64, error) {
	entries := strings.Split(list, ",")
	numbers := make([]float64, len(entries))
	for i, entry := range entries {
		number, err := strconv.ParseFloat(strings.TrimSpace(entry), 64)
		if err != nil || math.IsNaN(number) || math.IsInf(number, 0) {
			return nil, fmt.Errorf("entry %d, %q, is not a number", i+1, entry)
		}
		numbers[i] = number
	}
	return numbers, nil
}
