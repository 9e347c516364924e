package pipelines_test

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/shell"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func TestScanReportsOnEachFileOfAFolder(t *testing.T) {
	t.Parallel()
	s, x := newWorkspace(t), signal.Music(6*second, 1)
	s.put("album/disc 2/bad.mp3", "")
	s.put("album/notes.txt", "text")
	s.write("album/disc 2/wide.wav", x, "-af", "stereowiden")
	s.write("album/mono.wav", x.Pick(0))
	s.write("album/plain.wav", x)
	lines, err := s.Command(command, "scan", "--json", "album").Output()
	expect.Error(t, err, "exit status 1")
	type finding struct {
		Widened []struct {
			Start, End, Delay float64
			Model             string
		}
	}
	found := strings.Split(string(lines), "\n")
	expect.Equal(t, "the bad file", found[0], `{"path":"album/disc 2/bad.mp3","error":"it is empty"}`)
	expect.Equal(t, "the others", strings.Join(found[2:], " "),
		`{"path":"album/mono.wav","widened":[],"faults":[]} {"path":"album/plain.wav","widened":[],"faults":[]} `)
	var wide finding
	expect.NoError(t, json.Unmarshal([]byte(found[1]), &wide))
	last := wide.Widened[len(wide.Widened)-1]
	expect.Equal(t, "model", last.Model, "delay")
	expect.Near(t, "delay, ms", last.Delay, 20, 0.1)
	expect.Near(t, "end, s", last.End, 6, 0.01)

	table := s.Run(command, "scan", "album/plain.wav", "album/mono.wav")
	expect.Equal(t, "table", strings.Join(strings.Fields(table), " "),
		"FROM TO MODEL SETTINGS FILE 0.0 6.0 none album/plain.wav - - - not stereo album/mono.wav")
}

func TestEveryPropertyIsAnOptionInTheHelpAndTheManPage(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	page := strings.ReplaceAll(s.Run(command, "man"), `\-`, "-")
	writable := regexp.MustCompile(`(?m)^  ([a-z0-9-]+) *: .*\n +flags: readable, writable`)
	elements := map[string]string{"upmix": "upmix", "play": "upmix", "render": "wfsrender", "scan": "widencancel", "broadcast": "widen"}
	for job, element := range elements {
		help := s.Run(command, job, "--help")
		expect.Contains(t, help, "Examples:\n  soundstage "+job)
		properties := writable.FindAllStringSubmatch(s.Run("gst-inspect-1.0", element), -1)
		expect.AtLeast(t, "properties of "+element, float64(len(properties)), 10)
		for _, match := range properties {
			isIdle := job == "scan" && match[1] == "bypass" // it writes no sound
			if !isIdle && !slices.Contains([]string{"name", "parent", "post-messages", "interval", "mode"}, match[1]) {
				expect.Contains(t, help, "--"+match[1]+" ")
				expect.Contains(t, page, "--"+match[1])
			}
		}
	}
	expect.Equal(t, "version", s.Run(command, "--version"), "soundstage "+s.Run("cat", shell.Root(t)+"/VERSION"))
	expect.Contains(t, s.Run(command, "__complete", "upmix", "--layout", ""), "7.1.4\t")
	expect.Contains(t, s.Run(command, "upmix", "--help"), "\n\nCommon options:\n      --preset ", "\nBass:\n", "\nHeadphones")
	s.refuses("upmx", "upmix")
	s.refuses("render song.wav", "--device")
}

func TestTheBarShowsOnlyOnATerminal(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	s.write("in.wav", signal.Noise(2, 5000, 1))
	onTerminal := func(options string) string {
		return s.With("SOUNDSTAGE="+command).Run("script", "-qec", `"$SOUNDSTAGE" upmix -f in.wav out.wav `+options, "/dev/null")
	}
	expect.Contains(t, onTerminal(""), "#] 100%")
	expect.Equal(t, "with --quiet", onTerminal("--quiet"), "")
	s.quietly("upmix -f in.wav out.wav")
}

func TestTheCommandIsInstalledWithItsManPageAndCompletions(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	s.Run("make", "-C", shell.Root(t), "install-command", "DESTDIR="+s.Dir, "PREFIX=/usr")
	expect.Contains(t, s.contents("usr/share/man/man1/soundstage.1"), ".SH UPMIX", `\-\-layout`)
	completion := s.Run("bash", "-c", "source usr/share/bash-completion/completions/soundstage && complete -p soundstage")
	expect.Contains(t, completion, "__start_soundstage")
	expect.Equal(t, "for zsh and fish", s.exists("usr/share/zsh/*/_soundstage") && s.exists("usr/share/fish/*/soundstage.fish"), true)
}
