package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func init() { commands = append(commands, manCommand) }

// manCommand is for the Makefile. cobra's own generator would link in a Markdown and a YAML library.
func manCommand(*console) *cobra.Command {
	return &cobra.Command{
		Use: "man", Short: "Print the man page", Hidden: true, Args: arguments(0, 0),
		RunE: func(command *cobra.Command, _ []string) error {
			_, err := fmt.Print(manPage(command.Root()))
			return err
		},
	}
}

var roff = strings.NewReplacer(`\`, `\e`, "-", `\-`, "\n\n", "\n.PP\n", "\n.", "\n\\&.", "'", `\(aq`, "~", `\(ti`).Replace

func manPage(root *cobra.Command) string {
	page := fmt.Sprintf(".TH SOUNDSTAGE 1 \"\" \"soundstage %s\"\n", root.Version)
	page += fmt.Sprintf(".SH NAME\nsoundstage \\- %s\n.SH SYNOPSIS\n", strings.ToLower(root.Short))
	var sections string
	for _, c := range documented(root) {
		parent := strings.TrimPrefix(c.Parent().CommandPath()+" ", "soundstage ")
		page += fmt.Sprintf(".B soundstage\n%s [OPTION...]\n.br\n", roff(parent+c.Use))
		sections += fmt.Sprintf(".SH %s\n%s\n.PP\n.nf\n%s\n.fi\n", strings.ToUpper(parent+c.Name()), roff(c.Long), roff(c.Example))
		sections += manOptions(c.Flags())
	}
	page += ".B soundstage\ncompletion {bash | fish | zsh}\n.SH OPTIONS\nEvery command takes these.\n"
	return page + manOptions(root.PersistentFlags()) + sections + `.SH EXIT STATUS
0 on success, even after warnings; 1 if a job or any of its files failed; 2 for a fault in the command line;
128 plus the signal's number if a job was stopped and its output removed.
.SH SEE ALSO
.BR gst\-launch\-1.0 (1),
.BR gst\-inspect\-1.0 (1)
`
}

// documented lists the commands that get a section. One that has subcommands leaves that to them.
func documented(parent *cobra.Command) (commands []*cobra.Command) {
	for _, c := range parent.Commands() {
		switch {
		case c.Hidden || !c.Runnable() || c.Name() == "help":
		case c.HasSubCommands():
			commands = append(commands, documented(c)...)
		default:
			commands = append(commands, c)
		}
	}
	return commands
}

func manOptions(flags *pflag.FlagSet) (text string) {
	flags.VisitAll(func(flag *pflag.Flag) {
		if flag.Hidden {
			return
		}
		value, usage := pflag.UnquoteUsage(flag)
		name := strings.TrimSuffix("--"+flag.Name+"="+strings.ToUpper(value), "=")
		if flag.Shorthand != "" {
			name = "-" + flag.Shorthand + ", " + name
		}
		if _, isProperty := flag.Value.(option); isProperty && flag.DefValue != "" {
			usage += "\nDefault: " + flag.DefValue
		}
		text += fmt.Sprintf(".TP\n.B %s\n%s\n", roff(name), strings.ReplaceAll(roff(usage), "\n", "\n.br\n"))
	})
	return text
}
