// Package roster is the one list of what the shared tests run on: the processors' contract,
// the elements' conformance suite, the soak and the manual's tables. It is pure Go.
package roster

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gst-soundstage/soundstage/internal/catalog"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// Element is everything that those tests know of one element.
type Element struct {
	Name string
	Page string // of the manual, with its table of properties
	// Conformance has changes that are possible in any order, and keep the channels. The first is to a
	// controllable property, and alters the sound. Those of Soak may do anything.
	Conformance, Soak []Variant
	Subjects          []Subject
	KeepsFormat       bool // its output's sample format stays when the input's changes
	SettlesAnew       bool // at each track, so that an album does not sound as one file
}

// Variant is a description, and changes to make while it plays, as name=value.
type Variant struct{ Description, Changes string }

// All lists the elements.
var All = []Element{upmixer, canceller, widener, arrayRenderer, headphones, repairer, levelling, bar}

// Of is the element that a description begins with.
func Of(description string) Element {
	name := strings.Fields(description)[0]
	return All[slices.IndexFunc(All, func(e Element) bool { return e.Name == name })]
}

// Gather joins one list of every element.
func Gather[T any](list func(Element) []T) (all []T) {
	for _, e := range All {
		all = append(all, list(e)...)
	}
	return all
}

// SoakVariants returns Soak. Its first variant also changes each setting that none names, unless that is a text.
func (e Element) SoakVariants() []Variant {
	variants := slices.Clone(e.Soak)
	for _, row := range catalog.Lookup(e.Name).Settings {
		names := func(v Variant) bool { return strings.Contains(" "+v.Changes, " "+row.Name+"=") }
		if row.Kind != setting.Text && !slices.ContainsFunc(e.Soak, names) {
			other := row.Format(otherValue(row, row.Default))
			variants[0].Changes += fmt.Sprintf(" %s=%s %[1]s=%[3]s", row.Name, other, row.Format(row.Default))
		}
	}
	return variants
}

// fromRoot is the way from a test's folder to a file of the project.
func fromRoot(path string) string {
	for up := "."; len(up) < 30; up = filepath.Join(up, "..") {
		if _, err := os.Stat(filepath.Join(up, "go.mod")); err == nil {
			return filepath.Join(up, path)
		}
	}
	return path
}
