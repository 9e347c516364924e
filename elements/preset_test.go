package elements

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func presetFile(typeName string) string {
	return filepath.Join(os.Getenv("XDG_DATA_HOME"), "gstreamer-1.0/presets", typeName+".prs")
}

func TestASavedPresetGivesTheSoundOfTheElementThatSavedIt(t *testing.T) {
	conform(t, func(t *testing.T, m member) {
		x, saver := signal.Noise(2, 6000, 1), open(t, m.description)
		for change := range strings.FieldsSeq(m.changes) {
			apply(saver, change)
		}
		expect.Equal(t, "saved", saver.SavePreset("mine"), true)
		defer saver.DeletePreset("mine")
		loader := open(t, strings.Fields(m.description)[0]+" @preset=mine")
		expect.Equal(t, "difference", loader.play(x).end().audio().Distance(saver.play(x).end().audio()), 0)
	})
}

func TestEveryElementKeepsItsPresetsWhereGStreamerWould(t *testing.T) {
	for _, e := range all {
		s := open(t, e.FactoryName())
		expect.Equal(t, "saved", s.SavePreset("plain"), true)
		text, err := os.ReadFile(presetFile(e.GTypeName()))
		expect.NoError(t, err)
		_, settings, _ := strings.Cut(string(text), "[plain]")
		expect.Equal(t, "settings that differ in a new "+e.FactoryName(), strings.TrimSpace(settings), "")
		expect.Equal(t, "deleted", s.DeletePreset("plain"), true)
	}
}

func TestPresetsCombine(t *testing.T) {
	room := open(t, "upmix rear-delay=20 speaker-gains=0,0,-3,0,2,2 layout=5.0")
	expect.Equal(t, "saved", room.SavePreset("room") && room.SetPresetComment("room", "Small") && room.RenamePreset("room", "den"), true)
	defer room.DeletePreset("den")
	expect.Equal(t, "its comment", room.Presets()["den"], "Small")
	expect.Equal(t, "presets", len(room.Presets()), 4)

	s := open(t, "upmix @preset=night @preset=den")
	settings := func() string {
		return fmt.Sprint([]string{s.Get("night-mode"), s.Get("dialogue-lock"), s.Get("rear-delay"), s.Get("speaker-gains")})
	}
	expect.Equal(t, "layout", s.Get("layout"), room.Get("layout"))
	expect.Equal(t, "both", settings(), "[0.69999999999999996 true 20 0,0,-3,0,2,2]")
	expect.Equal(t, "loaded", s.LoadPreset("music"), true)
	expect.Equal(t, "another programme in that room", settings(), "[0 false 20 0,0,-3,0,2,2]")
}

func TestASourceIsSavedOnlyOnceItHasBeenPlaced(t *testing.T) {
	s := open(t, "wfsrender positions=2,1;3,0 source1::x=0")
	expect.Equal(t, "saved", s.SavePreset("stage"), true)
	defer s.DeletePreset("stage")
	text, err := os.ReadFile(presetFile("GstWfsRender"))
	expect.NoError(t, err)
	_, settings, _ := strings.Cut(string(text), "[stage]\n")
	expect.Equal(t, "settings", settings, "positions=2,1;3,0\nsource1::x=0\n")
}

func TestPresetsChangeWhilePlayingWithoutAClick(t *testing.T) {
	x, s := hum(4*second/2), open(t, "upmix")
	for i, name := range []string{"film", "night", "music"} {
		s.play(x.Cut(i*second/2, (i+1)*second/2))
		expect.Equal(t, name, s.LoadPreset(name), true)
	}
	y := s.play(x.From(3 * second / 2)).end().audio()
	expect.AtMost(t, "click", y.Cut(second/4, 7*second/4).Click(), inaudibleClick)
}

func TestAPresetThatCannotBeLoadedIsNamedAndChangesNothing(t *testing.T) {
	s, path := open(t, "upmix"), presetFile("GstUpmix")
	expect.Equal(t, "an unknown one is loaded", s.LoadPreset("flim"), false)
	expect.Contains(t, fmt.Sprint(s.Messages("warning")), `"flim": there is no such preset; choose from film, music, night`)

	expect.NoError(t, os.MkdirAll(filepath.Dir(path), 0o700))
	expect.NoError(t, os.WriteFile(path, []byte("[den]\nbass-gain=3\nrear-delay=200\n"), 0o600))
	defer func() { expect.NoError(t, os.Remove(path)) }()
	expect.Equal(t, "a damaged one is loaded", s.LoadPreset("den"), false)
	expect.Contains(t, fmt.Sprint(s.Messages("warning")), path+`: preset "den": rear-delay`)
	expect.Equal(t, "bass-gain", s.Get("bass-gain"), "0")
}

func TestMusicLeavesACentredVoiceMostlyInTheFrontPair(t *testing.T) {
	const center = 2
	y := open(t, "upmix layout=5.0 @preset=music").play(signal.Noise(1, 9000, 1).Pan(0)).end().audio()
	expect.Near(t, "share in the centre", y.Pick(center).Power()/y.Power(), 0.3, 0.03)
}
