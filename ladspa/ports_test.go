package main

import (
	"flag"
	"fmt"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/setting"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/manual"
)

var update = flag.Bool("update", false, "rewrite the tables of controls in docs/")

// Hosts store controls by number, so a release's controls stay the first ones for ever.
func TestReleasedControlsKeepTheirNumbers(t *testing.T) {
	const upmixer = "center-gain ambience-gain surround-gain lfe-gain stage-width rear-delay lfe-cutoff bass method limiter " +
		"center-spread dialogue-gain dialogue-lock night-mode bass-gain"
	released := map[string]string{"upmix51": upmixer, "upmix71": upmixer, "widencancel": "amount model"}
	for _, p := range plugins {
		for i, c := range p.controls {
			expect.Equal(t, "port of "+c.Name+", with none left out or taken twice", c.Port, i+1)
		}
		for i, name := range strings.Fields(released[p.label]) {
			expect.Equal(t, fmt.Sprint(p.label, " c", i), p.controls[i].Name, name)
		}
	}
}

func TestTheManualListsTheControls(t *testing.T) {
	for _, p := range plugins {
		if p.label == "upmix71" { // it shares the table of upmix51
			continue
		}
		table := "| Number | Control | Default | Values |\n| --- | --- | --- | --- |\n"
		for i, c := range p.controls {
			table += fmt.Sprintf("| c%d | `%s` | %v | %s |\n", i, c.Name, c.Default, valuesCell(c))
		}
		manual.ExpectSection(t, "../docs/ladspa.md", "controls of "+p.label, table, *update)
	}
}

func valuesCell(c control) string {
	if c.Kind != setting.Enum && c.Kind != setting.Boolean {
		return strings.TrimSpace(c.Range() + " " + c.Unit)
	}
	var values []string
	for value := c.Min; value <= c.Max; value++ {
		values = append(values, fmt.Sprint(value, ": ", c.Format(value)))
	}
	return strings.Join(values, ", ")
}
