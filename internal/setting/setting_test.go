package setting

import (
	"errors"
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/heap"
)

type curve int

type band struct {
	Gain  float64
	IsSet bool
}

type Equaliser struct {
	Curve   curve
	Taps    int
	Enabled bool
	Release time.Duration
	Filter  struct{ Cutoff float64 }
	Corners []float64
	Bands   [3]band
}

// wrapped embeds it behind another field, as an element's settings do.
type wrapped struct {
	Mix float64
	Equaliser
}

func clearBands(e *Equaliser) { e.Bands = [3]band{} }

var (
	equaliserTable = Define("equaliser", Equaliser{Curve: 1, Taps: 8, Enabled: true, Release: time.Second}, []Setting{
		{Name: "curve", Field: "Curve", Choices: Choices("none", "None", "2.0", "Flat", "1.0", "Tilted")[1:]},
		{Name: "taps", Field: "Taps", Min: 1, Max: 64},
		{Name: "enabled", Field: "Enabled"},
		{Name: "release", Field: "Release", Max: float64(time.Hour)},
		{Name: "filter-cutoff", Field: "Filter.Cutoff", Max: 500},
		{Name: "corners", Field: "Corners", Parse: Parser(Numbers), AfterSet: Hook(clearBands)},
		{Name: "band", Field: "Bands", Children: []Setting{
			Gain(Setting{Name: "gain", Field: "Gain", AfterSet: Hook(func(b *band) { b.IsSet = true })}),
		}},
	})
	wrappedTable = Define("wrapped", wrapped{Equaliser: Defaults[Equaliser]()}, Rows[Equaliser]())
)

func TestValuesReachTheirFieldsThroughAnEmbeddingStruct(t *testing.T) {
	cfg := Defaults[wrapped]()
	expect.NoError(t, wrappedTable.Apply(&cfg, map[string]string{
		"curve": "1.0", "taps": " 12 ", "enabled": "No", "release": "2000", "filter_cutoff": "1e2", "band2::gain": "-3", "corners": "1, 2",
	}))
	// The corners clear the bands, so a child must be set after them.
	expect.Equal(t, "config", fmt.Sprint(cfg), "{0 {2 12 false 2µs {100} [1 2] [{0 false} {0 false} {-3 true}]}}")
	expect.NoError(t, wrappedTable.Apply(&cfg, map[string]string{"corners": ""}))
	expect.Equal(t, "after an empty text", fmt.Sprint(cfg.Corners, cfg.Bands[2]), "[] {0 false}")
}

func TestWrongValuesAreRefusedByName(t *testing.T) {
	for _, c := range []struct{ name, value, want string }{
		{"curve", "none", `curve: "none" is not one of 2.0, 1.0`},
		{"curve", "0", "is not one of"},
		{"curve", "2.00", "is not one of"},
		{"taps", "1.5", `taps: "1.5" is not a whole number from 1 to 64`},
		{"taps", "65", "from 1 to 64"},
		{"taps", "", "from 1 to 64"},
		{"enabled", "2", `enabled: "2" is not true or false`},
		{"filter-cutoff", "NaN", "is not a number from 0 to 500"},
		{"filter-cutoff", "1,5", "is not a number"},
		{"corners", "1,x", `corners: entry 2, "x", is not a number`},
		{"band3::gain", "0", `equaliser has no setting "band3::gain"`},
		{"band0::taps", "1", "has no setting"},
		{"gain", "0", "has no setting"},
	} {
		cfg := Defaults[Equaliser]()
		expect.Error(t, equaliserTable.Apply(&cfg, map[string]string{c.name: c.value}), c.want)
	}
}

func TestCheckNamesWhatIsOutOfRange(t *testing.T) {
	for want, spoil := range map[string]func(*Equaliser){
		"curve: 0 is not from 1 to 2":                func(e *Equaliser) { e.Curve = 0 },
		"curve: 3 is not from 1 to 2":                func(e *Equaliser) { e.Curve = 3 },
		"taps: 0 is not from 1 to 64":                func(e *Equaliser) { e.Taps = 0 },
		"release: -1 is not from 0 to 3600000000000": func(e *Equaliser) { e.Release = -1 },
		"filter-cutoff: NaN is not from 0 to 500":    func(e *Equaliser) { e.Filter.Cutoff = math.NaN() },
		"band2: gain: 24.5 is not from -96 to 24":    func(e *Equaliser) { e.Bands[2].Gain = 24.5 },
	} {
		cfg := Defaults[Equaliser]()
		spoil(&cfg)
		err := equaliserTable.Check(&cfg)
		expect.Error(t, err, want)
		expect.Equal(t, "it is a SettingError", errors.As(err, new(*core.SettingError)), true)
	}
}

func TestCheckingAConfigOnTheStackAllocatesNothing(t *testing.T) {
	defaults := Defaults[Equaliser]()
	var err error
	expect.Equal(t, "allocations", heap.Allocations(func() {
		cfg := defaults
		cfg.Bands[1].Gain = 3
		err = equaliserTable.Check(&cfg)
	}), 0)
	expect.NoError(t, err)
}

func TestARowThatDoesNotFitItsTypeIsRefusedAtOnce(t *testing.T) {
	type config struct {
		Gain float64
		List []float64
	}
	for want, row := range map[string]Setting{
		`no exported field "Gian"`:    {Field: "Gian", Max: 1},
		"needs Parse":                 {Field: "List"},
		"0 to 0 is no range":          {Field: "Gain"},
		"1 to 2 is no range for the ": {Field: "Gain", Min: 1, Max: 2},
	} {
		func() {
			defer func() { expect.Contains(t, fmt.Sprint(recover()), want) }()
			Define("wrong", config{}, []Setting{row})
		}()
	}
}

// Whatever Read takes must pass the check, and come back the same through Format.
func FuzzRead(f *testing.F) {
	for _, text := range []string{"1.0", "2", "Flat", "true", "0x10", "1e2", "-0", "Inf", "499.99999999999994"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, s := range equaliserTable.Settings {
			value, err := s.Read(text)
			if err != nil || s.Kind == Text {
				continue
			}
			cfg := Defaults[Equaliser]()
			s.SetValue(&cfg, value)
			expect.NoError(t, equaliserTable.Check(&cfg))
			again, err := s.Read(s.Format(s.Number(&cfg)))
			expect.NoError(t, err)
			expect.Equal(t, s.Name, again, value)
		}
	})
}
