package element

import (
	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// Result is a read-only property. It is taken from the processor after each buffer, and is 0 while there is none.
type Result struct {
	spec setting.Setting
	read func(core.Processor) float64
}

// FloatResult is a double from low to high, a range that must include 0. Its changes are not notified.
func FloatResult(name, description string, low, high float64, read func(core.Processor) float64) Result {
	return Result{setting.Setting{Name: name, Description: description, Kind: setting.Number, Min: low, Max: high}, read}
}

// BoolResult is a boolean, whose changes are notified.
func BoolResult(name, description string, read func(core.Processor) bool) Result {
	spec := setting.Setting{Name: name, Description: description, Kind: setting.Boolean}
	return Result{spec, func(p core.Processor) float64 { return fromBool(read(p)) }}
}

// EnumResult is an enum, whose changes are notified.
func EnumResult[E ~int](name, description string, choices []setting.Choice, read func(core.Processor) E) Result {
	spec := setting.Setting{Name: name, Description: description, Kind: setting.Enum, Choices: choices}
	return Result{spec, func(p core.Processor) float64 { return float64(read(p)) }}
}

func fromBool(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
