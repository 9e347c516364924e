package main

import (
	"errors"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gst-soundstage/soundstage/internal/preset"
	"github.com/gst-soundstage/soundstage/pipelines"
)

// elementOptions is what a command's options say of one element.
type elementOptions struct {
	element  string
	settings pipelines.Settings
	// hidden are the settings that the job decides, which no preset changes.
	hidden []string
	// chosen says that a preset wants the element, even with no setting changed. asked is the option that does so, or nil.
	chosen bool
	asked  *bool
	// complete, if set, adds the settings that follow from all that were given.
	complete func()
}

// presetOption is the flag --preset. It knows all elements of its command, as one name may have settings for several.
type presetOption struct {
	names    []string
	elements []*elementOptions
}

// presetsOf returns a command's --preset, which it adds if need be.
func presetsOf(command *cobra.Command) *presetOption {
	if flag := command.Flags().Lookup("preset"); flag != nil {
		return flag.Value.(*presetOption)
	}
	p := &presetOption{}
	command.Flags().Var(p, "preset",
		"Start from the settings saved under this `name`, as soundstage preset list gives it; "+
			"may be repeated, and later presets and all other options win")
	_ = command.RegisterFlagCompletionFunc("preset", p.complete) // the flag exists, and has none yet
	return p
}

func (p *presetOption) Type() string   { return "name" }
func (p *presetOption) String() string { return "" }

func (p *presetOption) Set(name string) error {
	p.names = append(p.names, name)
	return nil
}

// known lists the presets of the command's elements.
func (p *presetOption) known() (known []string) {
	for _, e := range p.elements {
		names, _ := preset.Names(e.element) // loading one reports a damaged file
		known = append(known, names...)
	}
	slices.Sort(known)
	return slices.Compact(known)
}

func (p *presetOption) complete(*cobra.Command, []string, string) ([]cobra.Completion, cobra.ShellCompDirective) {
	return p.known(), cobra.ShellCompDirectiveNoFileComp
}

// apply fills in the settings that no option has given, from the last preset that has them. A second call does nothing.
func (p *presetOption) apply() error {
	names := p.names
	p.names = nil
	for _, name := range slices.Backward(names) {
		found := false
		for _, e := range p.elements {
			values, err := preset.Load(e.element, name)
			if errors.Is(err, preset.ErrUnknown) {
				continue
			}
			if err != nil {
				return err
			}
			e.fillIn(values)
			found = true
		}
		if !found {
			return usageError{preset.Unknown(name, p.known())}
		}
	}
	for _, e := range p.elements {
		if e.complete != nil {
			e.complete()
		}
	}
	return nil
}

func (e *elementOptions) fillIn(values preset.Values) {
	maps.DeleteFunc(values, func(name, _ string) bool { return slices.Contains(e.hidden, name) })
	maps.Copy(values, e.settings)
	maps.Copy(e.settings, values)
	e.chosen = true
}

// isWanted reports whether an element that a job can do without has been asked for.
func (e *elementOptions) isWanted() bool {
	return e.chosen || len(e.settings) > 0 || e.asked != nil && *e.asked
}

// ifWanted returns the settings of such an element, or else nil.
func (e *elementOptions) ifWanted() pipelines.Settings {
	if !e.isWanted() {
		return nil
	}
	return e.settings
}
