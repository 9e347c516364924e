package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/shell"
)

// presetUser runs the command with a folder of presets of its own.
type presetUser struct {
	*shell.Shell
	t       *testing.T
	program string
}

func newPresetUser(t *testing.T) presetUser {
	s := shell.New(t)
	return presetUser{s.With("XDG_DATA_HOME=" + s.Dir), t, s.Make("build/soundstage")}
}

func (u presetUser) run(line string) string {
	u.t.Helper()
	return u.Run(u.program, strings.Fields(line)...)
}

func (u presetUser) expectFailure(line string, status int, want string) {
	u.t.Helper()
	output, err := u.Command(u.program, strings.Fields(line)...).CombinedOutput()
	var exit *exec.ExitError
	expect.Equal(u.t, "status of "+line, errors.As(err, &exit) && exit.ExitCode() == status, true)
	expect.Contains(u.t, string(output), want)
}

func (u presetUser) makeNoise(name string) {
	u.t.Helper()
	u.Run("ffmpeg", strings.Fields("-v error -f lavfi -i anoisesrc=d=0.5:a=0.2:seed=1 -af pan=stereo|c0=c0|c1=0.5*c0,adelay=0|1 "+name)...)
}

func (u presetUser) writeFile(name, text string) {
	u.t.Helper()
	expect.NoError(u.t, os.MkdirAll(filepath.Dir(u.Path(name)), 0o700))
	expect.NoError(u.t, os.WriteFile(u.Path(name), []byte(text), 0o600))
}

func TestPresetsStandForTheirOptionsAndTheLastWordWins(t *testing.T) {
	u := newPresetUser(t)
	u.makeNoise("in.wav")
	u.run("preset save den --speaker-gains=0,0,-3,0,2,2 --center-spread=0.2 --lfe-gain=-6")
	u.run("preset save undo cancel --amount=0.5")
	// The job knows where its channels stand, whatever an application has saved.
	u.writeFile("gstreamer-1.0/presets/GstHeadphones.prs", "[pair]\nspeaker-angles=90,-90\nyaw=10\n")
	u.run("preset save ears --headphones")
	const den = "--speaker-gains=0,0,-3,0,2,2 "
	for presets, options := range map[string]string{
		"upmix --lfe-gain=1 --preset=music --preset=den": "upmix " + den + "--center-spread=0.2 --lfe-gain=1",
		"upmix --preset=den --preset=music":              "upmix " + den + "--center-spread=0.7 --lfe-gain=-6",
		"upmix --preset=ears":                            "upmix --headphones",
		"upmix --preset=pair":                            "upmix --yaw=10",
		"cancel --preset=undo":                           "cancel --amount=0.5",
	} {
		expect.Equal(t, presets, u.run(presets+" in.wav -") == u.run(options+" in.wav -"), true)
	}
}

func TestPresetsAreListedShownReplacedAndDeleted(t *testing.T) {
	u := newPresetUser(t)
	u.run("preset save late --preset=film --surround-gain=0 --multichannel=pass --room=0.5")
	expect.Equal(t, "what differs", u.run("preset show late"),
		"upmix:\n  center-spread=0.65\n  dialogue-lock=true\n  multichannel=pass\nheadphones:\n  room=0.5\n")
	expect.Contains(t, u.run("preset list"), "\nlate   upmix, headphones")
	u.run("preset save late --night-mode=1")
	u.run("preset save late broadcast --amount=0.3 --cancel-model=delay")
	expect.Equal(t, "replaced", u.run("preset show late"), "upmix:\n  night-mode=1\nwidencancel:\n  model=delay\nwiden:\n  amount=0.3\n")
	u.run("preset delete late")
	u.expectFailure("preset show late", statusMisused, `"late": there is no such preset; choose from film, music, night`)
}

func TestWrongPresetsAreRefusedByName(t *testing.T) {
	u := newPresetUser(t)
	for line, want := range map[string]string{
		"upmix a.wav b.wav --preset=flim":  "choose from film, music, night",
		"scan a.wav --preset=film":         "none has been saved",
		"preset save den --codec=opus":     "--codec is no setting",
		"preset save den --rear-delay=101": "rear-delay",
		"preset save den measure":          "no job that takes presets",
		"preset save den upmix a.wav":      "one argument too many",
		"preset save --rear-delay=1":       "name must come first",
		"preset delete film":               "built in",
		"preset sow film":                  "one argument too many",
	} {
		u.expectFailure(line, statusMisused, want)
	}
	const file = "gstreamer-1.0/presets/GstUpmix.prs"
	u.writeFile(file, "[den\n")
	u.expectFailure("upmix a.wav b.wav --preset=den", statusFailed, u.Path(file))
}

func TestPresetsAreFoundInGStreamersFoldersInOrder(t *testing.T) {
	u := newPresetUser(t)
	u.writeFile("extra/GstUpmix.prs", "[both]\nlfe-gain=1\n")
	u.writeFile("share/gstreamer-1.0/presets/GstUpmix.prs", "[both]\nlfe-gain=2\n[installed]\nlfe-gain=3\n")
	u.Shell = u.With("GST_PRESET_PATH="+u.Path("none")+":"+u.Path("extra"), "XDG_DATA_DIRS="+u.Path("share"))
	expect.Equal(t, "both", u.run("preset show both"), "upmix:\n  lfe-gain=1\n")
	expect.Equal(t, "installed", u.run("preset show installed"), "upmix:\n  lfe-gain=3\n")
}

// These jobs run the processors without the elements, which have the bypass.
func TestBypassHoldsInCancelAndBroadcast(t *testing.T) {
	u := newPresetUser(t)
	u.makeNoise("in.wav")
	u.makeNoise("in.ts")
	plain := u.run("cancel in.wav - --amount=0")
	expect.Equal(t, "cancel changes the sound", u.run("cancel in.wav - --amount=0.5") != plain, true)
	expect.Equal(t, "but not in bypass", u.run("cancel in.wav - --amount=0.5 --bypass") == plain, true)
	stream, err := os.ReadFile(u.Path("in.ts"))
	expect.NoError(t, err)
	expect.Equal(t, "broadcast changes the stream", u.run("broadcast in.ts - -q") != string(stream), true)
	expect.Equal(t, "but not in bypass", u.run("broadcast in.ts - -q --bypass") == string(stream), true)
}
