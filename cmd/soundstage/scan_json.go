package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strings"
	"unicode/utf8"

	"github.com/gst-soundstage/soundstage/pipelines"
)

// scanLine is what scan --json says of a file.
type scanLine struct {
	Path json.RawMessage `json:"path"`
	// PathBytes is there for a name that is no UTF-8.
	PathBytes []byte           `json:"path-base64,omitempty"`
	Widened   []map[string]any `json:"widened,omitzero"`
	Faults    []jsonFault      `json:"faults,omitzero"`
	Error     json.RawMessage  `json:"error,omitempty"`
}

func jsonLine(f pipelines.Finding) string {
	line := scanLine{Path: jsonText(f.Path)}
	if !utf8.ValidString(f.Path) {
		line.PathBytes = []byte(f.Path)
	}
	if f.Err != nil {
		line.Error = jsonText(errors.Unwrap(f.Err).Error())
	} else {
		line.Widened = []map[string]any{}
		line.Faults = jsonFaults(f.Faults)
	}
	for _, p := range f.Parts {
		if p.Model != pipelines.NotWidened {
			line.Widened = append(line.Widened, jsonPart(p))
		}
	}
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(line) // it has only text and finite numbers
	return strings.TrimSuffix(text.String(), "\n")
}

func thousandths(x float64) float64 { return math.Round(1000*x) / 1000 }

func jsonPart(p pipelines.Part) map[string]any {
	part := map[string]any{
		"start": thousandths(p.Start.Seconds()), "end": thousandths(p.End.Seconds()),
		"model": p.Model, "confidence": thousandths(p.Confidence),
	}
	for name, value := range p.Settings {
		part[name] = thousandths(value)
	}
	for name, text := range map[string]string{"inner-model": p.InnerModel, "device": p.Device, "inner-device": p.InnerDevice} {
		if text != "" {
			part[name] = jsonText(text)
		}
	}
	return part
}

// jsonText quotes any bytes. Package json would let C1 controls through, and turn all bytes that are no UTF-8 into
// one character. Here each of those becomes a lone surrogate, which Python takes back to the byte (PEP 383).
func jsonText(text string) json.RawMessage {
	const firstSurrogate = 0xdc00
	quoted := []byte{'"'}
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		switch {
		case r == utf8.RuneError && size == 1:
			quoted = fmt.Appendf(quoted, `\u%04x`, firstSurrogate+int(text[0]))
		case isUnprintable(r):
			quoted = fmt.Appendf(quoted, `\u%04x`, r)
		case r == '"' || r == '\\':
			quoted = append(quoted, '\\', text[0])
		default:
			quoted = append(quoted, text[:size]...)
		}
		text = text[size:]
	}
	return append(quoted, '"')
}
