// Package cards makes sound cards for the tests, as an ALSA plugin that keeps its sound in a file.
package cards

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/shell"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// Card describes a card, which takes nothing else.
type Card struct {
	Channels int
	Rate     int    // 48000 if 0
	Format   string // ALSA's name, FLOAT_LE if empty
	Planar   bool
	// Delay is what the card says of itself, in frames. It never makes anyone wait, so at 0 it is a device without a clock.
	Delay int
	// Fault is "busy", or one that comes at FaultFrame: "underrun", "suspend" or "unplug".
	Fault      string
	FaultFrame int
}

// Rack holds the cards of a test. A process that has its Env knows these cards, and no real one.
type Rack struct {
	t *testing.T
	s *shell.Shell
}

// NewRack compiles the plugin.
func NewRack(t *testing.T) Rack {
	s := shell.New(t)
	source := filepath.Join(shell.Root(t), "internal/testkit/cards/testdata/card.c")
	s.Run("gcc", "-Wall", "-Werror", "-shared", "-fPIC", "-DPIC", "-o", "card.so", source, "-lasound")
	r := Rack{t, s}
	r.configure(fmt.Sprintf("pcm_type.testcard.lib %q\n", s.Path("card.so")))
	return r
}

// ConfigVariable is the environment variable that names ALSA's configuration.
const ConfigVariable = "ALSA_CONFIG_PATH"

// Config is the file for ConfigVariable.
func (r Rack) Config() string { return r.s.Path("alsa.conf") }

// Env is the entry for a process's environment.
func (r Rack) Env() string { return ConfigVariable + "=" + r.Config() }

// File is where a card keeps what it played, or finds what it is to record.
func (r Rack) File(name string) string { return r.s.Path(name + ".raw") }

// Add makes a card that can be opened by its name. alsa-lib reads its configuration again only
// when a second has passed, so a process must have all its cards before it opens one.
func (r Rack) Add(name string, c Card) {
	r.configure(fmt.Sprintf(
		`pcm.%s { type testcard file %q channels "%d" rate "%d" format %q planar "%t" delay "%d" fault %q fault_frame "%d" }`+"\n",
		name, r.File(name), c.Channels, cmp.Or(c.Rate, signal.Rate), cmp.Or(c.Format, "FLOAT_LE"), c.Planar,
		c.Delay, c.Fault, c.FaultFrame))
}

func (r Rack) configure(text string) {
	file, err := os.OpenFile(r.Config(), os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	expect.NoError(r.t, err)
	_, err = file.WriteString(text)
	expect.NoError(r.t, err)
	expect.NoError(r.t, file.Close())
}

// Played returns what a card of the format FLOAT_LE has played, once it is closed.
func (r Rack) Played(name string, channels int) signal.Audio {
	raw, err := os.ReadFile(r.File(name))
	expect.NoError(r.t, err)
	return signal.FromRaw(string(raw), channels)
}
