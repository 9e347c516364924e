package main

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/gst-soundstage/soundstage/internal/catalog"
	"github.com/gst-soundstage/soundstage/internal/preset"
	"github.com/gst-soundstage/soundstage/internal/setting"
	"github.com/gst-soundstage/soundstage/pipelines"
)

func init() { commands = append(commands, presetCommand) }

func presetCommand(out *console) *cobra.Command {
	command := &cobra.Command{
		Use:   "preset",
		Short: "List, show, save and delete named settings",
		Long:  "List, show, save and delete named settings. Jobs load them with --preset=NAME,\nand gst-launch-1.0 with @preset=NAME.",
		Args:  arguments(0, 0),
		RunE:  func(command *cobra.Command, _ []string) error { return command.Help() },
	}
	command.AddCommand(&cobra.Command{
		Use: "list", Short: "List the presets", Long: "List the presets, with the elements that each has settings for.",
		Example: "  soundstage preset list", Args: arguments(0, 0),
		RunE: func(*cobra.Command, []string) error { return listPresets(out) },
	}, &cobra.Command{
		Use: "show NAME", Short: "Print a preset's settings", Long: "Print a preset's settings.",
		Example: "  soundstage preset show film", Args: arguments(1, 1), ValidArgsFunction: completePreset,
		RunE: func(_ *cobra.Command, args []string) error { return showPreset(out, args[0]) },
	}, &cobra.Command{
		Use: "save NAME [JOB] OPTION...", Short: "Save options as a preset",
		Long: `Save options of a job as a preset, in place of any with that name. JOB is upmix unless
it is given; play and sink share its presets. Only what differs from the defaults is
kept, so that presets can be combined.`,
		Example: `  soundstage preset save den --speaker-gains=0,0,-3,0,2,2 --rear-delay=20
  soundstage preset save late --preset=night --dialogue-gain=6
  soundstage preset save hall render --array=hall.asd`,
		DisableFlagParsing: true, DisableFlagsInUseLine: true, // the options are the job's
		RunE: savePreset,
	}, &cobra.Command{
		Use: "delete NAME", Short: "Delete a saved preset", Long: "Delete a saved preset.",
		Example: "  soundstage preset delete den", Args: arguments(1, 1), ValidArgsFunction: completePreset,
		RunE: func(_ *cobra.Command, args []string) error { return deletePreset(args[0]) },
	})
	return command
}

// presetElements returns, for the name of each preset, the elements that have it.
func presetElements() (map[string][]string, error) {
	elements := map[string][]string{}
	for _, table := range catalog.All {
		names, err := preset.Names(table.Name)
		if err != nil {
			return nil, err
		}
		for _, name := range names {
			elements[name] = append(elements[name], table.Name)
		}
	}
	return elements, nil
}

// elementsOf lists the elements that have a preset, and refuses a name that none has.
func elementsOf(name string) ([]string, error) {
	elements, err := presetElements()
	if err == nil && elements[name] == nil {
		err = usageError{preset.Unknown(name, slices.Sorted(maps.Keys(elements)))}
	}
	return elements[name], err
}

func completePreset(*cobra.Command, []string, string) ([]cobra.Completion, cobra.ShellCompDirective) {
	elements, _ := presetElements() // a completion has no place for an error
	return slices.Sorted(maps.Keys(elements)), cobra.ShellCompDirectiveNoFileComp
}

func listPresets(out *console) error {
	elements, err := presetElements()
	if err != nil {
		return err
	}
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	rows := "NAME\tELEMENTS\tDESCRIPTION\n"
	for _, name := range slices.Sorted(maps.Keys(elements)) {
		comment, err := preset.Meta(elements[name][0], name, preset.Comment)
		if err != nil {
			out.warn(err)
		}
		rows += fmt.Sprintf("%s\t%s\t%s\n", printable(name), strings.Join(elements[name], ", "), printable(comment))
	}
	_, _ = table.Write([]byte(rows)) // a strings.Builder takes anything
	_ = table.Flush()
	return out.result(strings.TrimSpace(text.String()))
}

func showPreset(out *console, name string) error {
	elements, err := elementsOf(name)
	if err != nil {
		return err
	}
	var lines []string
	for _, element := range elements {
		values, err := preset.Load(element, name)
		if err != nil {
			return err
		}
		lines = append(lines, element+":")
		for _, key := range setting.InOrder(values) {
			lines = append(lines, "  "+key+"="+printable(values[key]))
		}
	}
	return out.result(strings.Join(lines, "\n"))
}

func deletePreset(name string) error {
	elements, err := elementsOf(name)
	if err != nil {
		return err
	}
	deleted := false
	for _, element := range elements {
		err := preset.Delete(element, name)
		if err != nil && !errors.Is(err, preset.ErrNotSaved) {
			return err
		}
		deleted = deleted || err == nil
	}
	if !deleted {
		return usageError{fmt.Errorf("%q: %w", name, preset.ErrNotSaved)}
	}
	return nil
}

// savePreset has the job's own command parse the options, so that --preset=NAME then stands for exactly those.
func savePreset(command *cobra.Command, args []string) error {
	if slices.Contains(args, "--help") || slices.Contains(args, "-h") {
		return command.Help()
	}
	if len(args) == 0 || strings.HasPrefix(args[0], "-") {
		return usageError{errors.New("the preset's name must come first")}
	}
	name := args[0]
	if err := preset.CheckName(name); err != nil {
		return usageError{err}
	}
	job, err := parseJob(command.Root(), args[1:])
	if err != nil {
		return usageError{err}
	}
	presets := presetsOf(job)
	if err := presets.apply(); err != nil {
		return err
	}
	for _, e := range presets.elements {
		if err := e.settings.Check(e.element); err != nil {
			return usageError{err}
		}
	}
	for i, e := range presets.elements {
		if err := e.save(name, i == 0 || e.isWanted()); err != nil {
			return err
		}
	}
	return nil
}

// parseJob reads "[JOB] OPTION...", and refuses an option that is no setting.
func parseJob(root *cobra.Command, args []string) (*cobra.Command, error) {
	name := "upmix"
	if len(args) > 0 && !strings.HasPrefix(args[0], "-") {
		name, args = args[0], args[1:]
	}
	job, _, err := root.Find([]string{name})
	if err != nil || job.Flags().Lookup("preset") == nil {
		return nil, fmt.Errorf("%q is no job that takes presets", name)
	}
	if err := job.ParseFlags(args); err != nil {
		return nil, err
	}
	err = arguments(0, 0)(job, job.Flags().Args())
	job.Flags().Visit(func(flag *pflag.Flag) {
		_, isSetting := flag.Value.(option)
		if !isSetting && !slices.Contains([]string{"preset", "set", "headphones", "soundbar", "quiet"}, flag.Name) {
			err = cmp.Or(err, fmt.Errorf("--%s is no setting of an element, so a preset cannot hold it", flag.Name))
		}
	})
	return job, err
}

// save stores the element's part of a preset or, if that is not wanted, removes what an earlier one of that name had.
func (e *elementOptions) save(name string, wanted bool) error {
	if !wanted {
		err := preset.Delete(e.element, name)
		if errors.Is(err, preset.ErrUnknown) || errors.Is(err, preset.ErrNotSaved) {
			return nil
		}
		return err
	}
	properties, err := pipelines.Properties(e.element)
	if err != nil {
		return err
	}
	table, jobDefaults := catalog.Lookup(e.element), preset.Values{}
	for _, property := range properties {
		s, _ := table.Lookup(property.Name) // the properties are made from the table
		if value, _ := s.Read(property.Default); s.Kind != setting.Text && value != s.Default {
			jobDefaults[property.Name] = property.Default
		}
	}
	return preset.Save(e.element, name, preset.Differences(e.element, e.settings, jobDefaults))
}
