package calibrate

import (
	"encoding/xml"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/gst-soundstage/soundstage/core/wfs"
	"github.com/gst-soundstage/soundstage/internal/userfile"
	"github.com/gst-soundstage/soundstage/internal/xmltree"
)

// CorrectedArray returns a copy of an array's file in which each loudspeaker has its own delay and weight, in place of any that
// it had. A line or a circle of them is written out one by one. All else stays as it was, but in UTF-8.
func CorrectedArray(path string, corrections []Correction) (string, error) {
	array, err := wfs.LoadArray(path)
	if err != nil {
		return "", err
	}
	document, err := userfile.Load(path, xmltree.LargestFile, xmltree.Parse)
	if err != nil {
		return "", err
	}
	for _, c := range corrections {
		speaker := &array[c.Channel]
		speaker.Delay = c.Delay / 1000
		speaker.Weight = math.Pow(10, c.Gain/20)
		if c.Inverted {
			speaker.Weight = -speaker.Weight
		}
	}

	var text strings.Builder
	var reader xmltree.Reader // LoadArray has found no fault
	copied := 0
	for _, n := range document.Root.Child("reproduction_setup").Children {
		count := 1
		if n.Name != "loudspeaker" {
			count = int(reader.NumberOr(n, "number", 1))
		}
		speakers := array[:count]
		array = array[count:]
		if n.Name == "skip" {
			continue
		}
		var elements []string
		for _, speaker := range speakers {
			elements = append(elements, loudspeakerElement(n, speaker))
		}
		text.WriteString(document.Source[copied:n.Start])
		text.WriteString(strings.Join(elements, "\n    "))
		copied = n.End
	}
	text.WriteString(document.Source[copied:])
	return declaredEncoding.ReplaceAllString(text.String(), `${1}"UTF-8"`), nil
}

var declaredEncoding = regexp.MustCompile(`^(\s*<\?xml[^>]*encoding\s*=\s*)["'][^"']*["']`)

// loudspeakerElement keeps the other attributes of the element that described the loudspeaker, and its height.
func loudspeakerElement(original *xmltree.Node, s wfs.Speaker) string {
	var kept, height strings.Builder
	for _, a := range original.Attributes {
		if !slices.Contains([]string{"number", "delay", "weight"}, a.Name.Local) {
			writeAttribute(&kept, a.Name.Local, a.Value)
		}
	}
	placed := original
	if first := original.Child("first"); first != nil {
		placed = first
	}
	if z, isGiven := placed.Child("position").Attribute("z"); isGiven {
		writeAttribute(&height, "z", z)
	}
	const element = `<loudspeaker%s delay="%.6f" weight="%.4f"><position x="%.6f" y="%.6f"%s/><orientation azimuth="%.4f"/></loudspeaker>`
	return fmt.Sprintf(element, &kept, s.Delay, s.Weight, s.X, s.Y, &height, s.Azimuth)
}

func writeAttribute(out *strings.Builder, name, value string) {
	out.WriteString(" " + name + `="`)
	_ = xml.EscapeText(out, []byte(value)) // a Builder cannot fail
	out.WriteString(`"`)
}
