package main

import (
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/gst-soundstage/soundstage/internal/setting"
)

// optionGroup is a heading in a command's help, and the options under it.
type optionGroup struct {
	title string
	flags *pflag.FlagSet
}

// The command's own groups, beside those of package setting.
const (
	filesGroup      setting.Group = "Files"
	headphonesGroup setting.Group = "Headphones"
	loudnessGroup   setting.Group = "Loudness"
	soundbarGroup   setting.Group = "Soundbar"
)

// elementGroups has the elements whose options stand together.
var elementGroups = map[string]setting.Group{"headphones": headphonesGroup, "leveller": loudnessGroup, "soundbar": soundbarGroup}

// helpGroups are in the order of the help. Each has the options that are named first,
// then those that setGroup has put in it, and then those that are named last.
var helpGroups = []struct {
	group       setting.Group
	title       string
	first, last string
}{
	{group: setting.Common, title: "Common options", first: "preset layout headphones soundbar", last: "device track codec force help"},
	{group: filesGroup, title: "Files", first: "skip-existing gapless channel jobs format bitrate bits input-layout"},
	{group: loudnessGroup, title: "Loudness", first: "loudness true-peak ride report"},
	{group: setting.Balance, title: "Balance"},
	{group: setting.Bass, title: "Bass"},
	{group: setting.Loudspeakers, title: "Loudspeakers"},
	{group: "", title: "Other options"},
	{group: soundbarGroup, title: "Soundbar (each implies --soundbar)"},
	{group: headphonesGroup, title: "Headphones (each implies --headphones)"},
}

const groupAnnotation = "group"

// setGroup puts an option under a heading of the help.
func setGroup(flag *pflag.Flag, group setting.Group) {
	flag.Annotations = map[string][]string{groupAnnotation: {string(group)}}
}

func groupOf(flag *pflag.Flag) setting.Group {
	return setting.Group(strings.Join(flag.Annotations[groupAnnotation], ""))
}

// groupOptions sorts a command's own options. Those without --headphones have few, which stay in one list.
func groupOptions(command *cobra.Command) (groups []optionGroup) {
	all := command.LocalFlags()
	if all.Lookup("headphones") == nil {
		return []optionGroup{{"Flags", all}}
	}
	placed := map[*pflag.Flag]bool{}
	for _, heading := range helpGroups {
		flags := pflag.NewFlagSet(heading.title, pflag.ContinueOnError)
		flags.SortFlags = false
		add := func(flag *pflag.Flag) {
			if flag != nil && !flag.Hidden && !placed[flag] {
				placed[flag] = true
				flags.AddFlag(flag)
			}
		}
		for name := range strings.FieldsSeq(heading.first) {
			add(all.Lookup(name))
		}
		all.VisitAll(func(flag *pflag.Flag) {
			if groupOf(flag) == heading.group {
				add(flag)
			}
		})
		for name := range strings.FieldsSeq(heading.last) {
			add(all.Lookup(name))
		}
		if flags.HasFlags() {
			groups = append(groups, optionGroup{heading.title, flags})
		}
	}
	return groups
}

// useGroupedHelp puts the groups in the place of cobra's one list.
func useGroupedHelp(root *cobra.Command) {
	width := func() int { return min(columns(os.Stdout, 100), 120) }
	cobra.AddTemplateFunc("width", width)
	cobra.AddTemplateFunc("options", func(command *cobra.Command) (text string) {
		for _, group := range groupOptions(command) {
			text += group.title + ":\n" + group.flags.FlagUsagesWrapped(width()) + "\n"
		}
		return text
	})
	grouping := strings.NewReplacer("Flags:\n{{.LocalFlags.FlagUsages ", "{{options . ", ".FlagUsages ", ".FlagUsagesWrapped width ")
	root.SetUsageTemplate(grouping.Replace(root.UsageTemplate()))
}
