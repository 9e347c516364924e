package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gst-soundstage/soundstage/internal/catalog"
	"github.com/gst-soundstage/soundstage/internal/setting"
	"github.com/gst-soundstage/soundstage/pipelines"
)

// option is a flag that sets a property.
type option struct {
	property pipelines.Property
	settings pipelines.Settings
}

func (o option) Type() string {
	if o.property.Kind == "boolean" {
		return "bool"
	}
	return o.property.Kind
}

func (o option) String() string { return o.property.Default }

func (o option) Set(value string) error {
	// GStreamer would take --layout=6 for the sixth choice.
	if o.property.Kind == "choice" && !slices.Contains(o.choices(), value) {
		return errors.New("it is not " + o.property.Accepts())
	}
	o.settings[o.property.Name] = value
	return nil
}

func (o option) choices() (names []string) {
	for _, choice := range o.property.Choices {
		names = append(names, choice.Name)
	}
	return names
}

func (o option) usage() string {
	text := o.property.Description
	if o.property.Range != "" {
		text += " (" + o.property.Range + ")"
	}
	for _, choice := range o.property.Choices {
		text += fmt.Sprintf("\n%s: %s", choice.Name, choice.Description)
	}
	return text
}

func (o option) complete(*cobra.Command, []string, string) ([]cobra.Completion, cobra.ShellCompDirective) {
	var choices []cobra.Completion
	for _, choice := range o.property.Choices {
		choices = append(choices, cobra.CompletionWithDesc(choice.Name, choice.Description))
	}
	return choices, cobra.ShellCompDirectiveNoFileComp
}

// optionNames has the options that are not named as their properties.
var optionNames = map[string]string{"leveller.target": "loudness", "leveller.ceiling": "true-peak"}

// addOptions gives a command an option for each property of an element, and returns
// the settings that they fill. A name that the command already has gets the prefix.
// Before the command runs, its presets are applied and the settings are checked.
func addOptions(command *cobra.Command, element, prefix string, hidden ...string) pipelines.Settings {
	settings, flags := pipelines.Settings{}, command.Flags()
	flags.SortFlags = false
	presets := presetsOf(command)
	presets.elements = append(presets.elements, &elementOptions{element: element, settings: settings, hidden: hidden})
	properties, listErr := pipelines.Properties(element)
	for _, property := range properties {
		o, name := option{property, settings}, cmp.Or(optionNames[element+"."+property.Name], property.Name)
		if flags.Lookup(name) != nil {
			name = prefix + name
		}
		flag := flags.VarPF(o, name, "", o.usage())
		group := groupOfSetting(element, property.Name)
		setGroup(flag, group)
		if property.Kind == "boolean" {
			flag.NoOptDefVal = "true"
		}
		flag.Hidden = group == setting.Messages || slices.Contains(hidden, property.Name)
		if property.Kind != "text" {
			_ = command.RegisterFlagCompletionFunc(name, o.complete) // the flag exists, and has none yet
		}
	}
	earlier := command.PreRunE
	command.PreRunE = func(command *cobra.Command, args []string) error {
		if listErr != nil {
			return listErr
		}
		if err := presets.apply(); err != nil {
			return err
		}
		if err := settings.Check(element); err != nil {
			return usageError{err}
		}
		if earlier != nil {
			return earlier(command, args)
		}
		return nil
	}
	return settings
}

// groupOfSetting says under which heading of the help a setting stands.
func groupOfSetting(element, name string) setting.Group {
	s, err := catalog.Lookup(element).Lookup(name)
	switch {
	case err != nil:
		return ""
	case s.Group != setting.Messages && elementGroups[element] != "":
		return elementGroups[element]
	default:
		return s.Group
	}
}

// addOptionalElement adds the options of an element that a job can do without. Each of them asks for it.
func addOptionalElement(command *cobra.Command, element string, hidden ...string) *elementOptions {
	addOptions(command, element, element+"-", hidden...)
	elements := presetsOf(command).elements
	return elements[len(elements)-1]
}

// addHeadphones adds --headphones and the options of that element. The function
// that it returns gives their settings, or nil if no headphones were asked for.
func addHeadphones(command *cobra.Command) func() pipelines.Settings {
	asked := command.Flags().Bool("headphones", false, "Render the loudspeakers for two ears")
	knownToTheJob := []string{"array", "speaker-angles", "spacing", "distance"}
	options := addOptionalElement(command, "headphones", knownToTheJob...)
	options.asked = asked
	return options.ifWanted
}

// addSoundbar is like addHeadphones, and follows it, as that keeps the names that both have.
func addSoundbar(command *cobra.Command) func() pipelines.Settings {
	asked := command.Flags().Bool("soundbar", false, "Render the loudspeakers for a television's own two, or for the bar of --drivers")
	options := addOptionalElement(command, "soundbar")
	options.asked = asked
	return options.ifWanted
}

// addSet adds --set, which also reaches the properties of an element's children.
func addSet(command *cobra.Command, settings pipelines.Settings) {
	const usage = "Set a property as gst-launch-1.0 does, with `NAME=VALUE` or CHILD::NAME=VALUE; may be repeated"
	command.Flags().Func("set", usage, func(assignment string) error {
		name, value, found := strings.Cut(assignment, "=")
		if !found || name == "" {
			return errors.New("it is not PROPERTY=VALUE")
		}
		settings[strings.ReplaceAll(name, "_", "-")] = value
		return nil
	})
}
