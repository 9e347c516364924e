package scene

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/core/wfs"
	"github.com/gst-soundstage/soundstage/internal/catalog"
	"github.com/gst-soundstage/soundstage/internal/setting"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
)

func document(setup string) []byte {
	return []byte("<?xml version=\"1.0\"?>\n<asdf version=\"0.1\"><header><name>A scene</name></header>\n<scene_setup>\n" + setup +
		"\n</scene_setup></asdf>")
}

const (
	voice = `<source name="voice" volume="-6" mute="true"><file channel="2"> a &amp; b.wav </file><position x="-2" y="3"/></source>`
	live  = `<source model="plane"><port>3</port><position x="0" y="2"/><orientation azimuth="180"/></source>`
)

func TestTheListenerFacesUpTheScenesYAxis(t *testing.T) {
	scene, err := parse(document(voice+"\n"+live+"<volume>2</volume>"), "/scenes/a.asd")
	expect.NoError(t, err)
	expect.Equal(t, "a source ahead and to the left", scene.Sources[0],
		Source{Line: 4, File: "/scenes/a & b.wav", Channel: 2, Place: wfs.Point{X: 3, Y: 2}, Gain: -4, Mute: true})
	expect.Equal(t, "a wave that travels towards -x comes from the right", scene.Sources[1],
		Source{Line: 5, Channel: 3, Place: wfs.Point{X: 0, Y: -2}, Plane: true, Gain: 2})
}

func TestAReferenceMovesAndTurnsTheListener(t *testing.T) {
	const reference = `<reference><position x="1" y="2"/><orientation azimuth="180"/></reference>`
	scene, err := parse(document(voice+reference), "/a.asd")
	expect.NoError(t, err)
	expect.Equal(t, "3 m ahead and 1 m to the right", scene.Sources[0].Place, wfs.Point{X: 3, Y: -1})
}

func TestAUsersSettingsWin(t *testing.T) {
	scene, err := parse(document(live+"<decay_exponent>1</decay_exponent>"), "/a.asd")
	expect.NoError(t, err)
	expect.Equal(t, "settings", fmt.Sprint(scene.Settings(map[string]string{"source0::gain": "-3"})),
		"map[attenuation:1 positions:0,-2 separation:false source0::gain:-3 source0::mute:false source0::wave:plane]")
}

func TestWhatIsWrongWithASceneIsNamedWithItsLine(t *testing.T) {
	change := func(old, replacement string) string { return strings.Replace(voice, old, replacement, 1) }
	for setup, want := range map[string]string{
		"":                                       "line 3: the scene has no <source>",
		"<score/>":                               "line 4: <score> does not belong",
		"<volume>loud</volume>":                  `line 4: <volume> "loud" is not a number`,
		change("a &amp; b.wav", "http://host/a"): "line 4: \"http://host/a\" is a URL",
		change("a &amp; b.wav", ""):              "<file> is empty",
		change(`channel="2"`, `channel="0"`):     "0 is no channel",
		change(`x="-2"`, `x="-2,5"`):             "decimal comma",
		change(`x="-2"`, `x="2000"`):             "1000 m or more",
		change(`"-6"`, `"30"`):                   "the limit is 24",
		change(`"true"`, `"maybe"`):              `mute="maybe"`,
		change(`name="voice"`, `model="line"`):   `model="line"`,
		change("<position", "<port/><position"):  "either a <file> or a <port>",
		change(`<position x="-2" y="3"/>`, ""):   "<source> has no <position>",
		strings.Repeat(voice+"\n", 64):           "line 67: the scene has 64 sources, and the limit is 63",
	} {
		_, err := parse(document(setup), "/a.asd")
		expect.Error(t, err, want)
	}
	_, err := parse([]byte(`<asdf version="0.4"><clip file="a.ogg"/></asdf>`), "/a.asd")
	expect.Error(t, err, "line 1: this is version 0.4")
}

// FuzzParse holds that the element takes every scene that is read, and that no file of one is a relative name.
func FuzzParse(f *testing.F) {
	f.Add(document(voice + live))
	f.Add(document(`<volume>-200</volume><decay_exponent>9</decay_exponent><source><file>-</file><position x="0" y="999"/></source>`))
	f.Fuzz(func(t *testing.T, data []byte) {
		scene, err := parse(data, "/a.asd")
		if err != nil {
			return
		}
		scene.Array = ""
		config := setting.Defaults[catalog.WFS]()
		expect.NoError(t, setting.Of[catalog.WFS]().Apply(&config, scene.Settings(nil)))
		expect.NoError(t, config.Validate())
		for _, path := range scene.Files() {
			expect.Equal(t, path+" is absolute", strings.HasPrefix(path, "/"), true)
		}
	})
}
