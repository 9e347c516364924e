package setting

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gst-soundstage/soundstage/core"
)

// Read turns a user's text into a value for SetValue, which is a float64 unless the setting is a Text.
// It refuses what is out of range. An error is a *core.SettingError.
func (s *Setting) Read(text string) (any, error) {
	if s.Kind == Text {
		return s.readText(text)
	}
	number, ok := s.readNumber(strings.TrimSpace(text))
	if !ok || !(number >= s.Min && number <= s.Max) {
		return nil, Errorf(s.Name, "%q is not %s", text, s.Accepts())
	}
	return number, nil
}

func (s *Setting) readText(text string) (any, error) {
	if text == "" {
		return nil, nil
	}
	if s.Parse == nil {
		return nil, Errorf(s.Name, "only the element can read this file")
	}
	value, err := s.Parse(text)
	if err != nil && !errors.As(err, new(*core.SettingError)) {
		err = &core.SettingError{Setting: s.Name, Err: err}
	}
	return value, err
}

// booleans are the words that GStreamer takes.
var booleans = map[string]float64{"true": 1, "yes": 1, "t": 1, "1": 1, "false": 0, "no": 0, "f": 0, "0": 0}

func (s *Setting) readNumber(text string) (number float64, ok bool) {
	switch s.Kind {
	case Boolean:
		number, ok = booleans[strings.ToLower(text)]
		return number, ok
	case Enum: // GStreamer's own presets hold an enum's description
		i := slices.IndexFunc(s.Choices, func(c Choice) bool { return c.Nick == text || c.Description == text })
		if i >= 0 {
			return float64(s.Choices[i].Value), true
		}
	}
	number, err := strconv.ParseFloat(text, 64)
	if s.Kind == Number {
		return number, err == nil
	}
	// An enum also goes by its number, but "5.0" must not be taken for choice 5.
	return number, err == nil && number == math.Trunc(number) && (s.Kind != Enum || !strings.Contains(text, "."))
}

// Format writes the value of any setting but a text, so that Read gives it back.
func (s *Setting) Format(number float64) string {
	if s.Kind == Boolean {
		return strconv.FormatBool(number != 0)
	}
	for _, choice := range s.Choices {
		if float64(choice.Value) == number {
			return choice.Nick
		}
	}
	return strconv.FormatFloat(number, 'f', -1, 64)
}

// Range is that of a number, such as "-96 to 24".
func (s *Setting) Range() string { return s.Format(s.Min) + " to " + s.Format(s.Max) }

// Accepts says in words which values the setting takes.
func (s *Setting) Accepts() string {
	switch s.Kind {
	case Number:
		return "a number from " + s.Range()
	case Integer, Duration:
		return "a whole number from " + s.Range()
	case Boolean:
		return "true or false"
	case Enum:
		var nicks []string
		for _, choice := range s.Choices {
			nicks = append(nicks, choice.Nick)
		}
		return "one of " + strings.Join(nicks, ", ")
	default:
		return "a text"
	}
}
