package pipelines_test

import (
	"fmt"
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/cards"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/shell"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// arrayFolder is where a test keeps arrays, scenes and their sound.
type arrayFolder struct {
	*shell.Shell
	t       *testing.T
	command string
}

func newArrayFolder(t *testing.T) arrayFolder {
	s := shell.New(t)
	expect.NoError(t, os.Mkdir(s.Path("scenes"), 0o700))
	return arrayFolder{s, t, s.Make("build/soundstage")}
}

// writeWave writes no channel mask.
func (f arrayFolder) writeWave(name string, x signal.Audio, rate int) {
	expect.NoError(f.t, os.WriteFile(f.Path("raw"), x.Raw(), 0o600))
	line := fmt.Sprintf("-v error -y -guess_layout_max 0 -f f32le -ar %d -ac %d -i raw -c:a copy %s", rate, len(x), name)
	f.Run("ffmpeg", strings.Fields(line)...)
}

func (f arrayFolder) writeScene(sources string) {
	text := `<asdf version="0.1"><scene_setup>` + "\n" + sources + "</scene_setup></asdf>"
	expect.NoError(f.t, os.WriteFile(f.Path("scenes/scene.asd"), []byte(text), 0o600))
}

func (f arrayFolder) render(input, options string, channels int) signal.Audio {
	f.Run(f.command, strings.Fields("render --force --bits=32 --limiter=false "+input+" out.wav "+options)...)
	return signal.FromRaw(f.Run("ffmpeg", strings.Fields("-v error -i out.wav -f f32le -")...), channels)
}

func TestASceneIsItsSourcesAtTheirPlaces(t *testing.T) {
	f := newArrayFolder(t)
	pair, short := signal.Noise(2, 9000, 1), signal.Noise(1, 3000, 2)
	f.writeWave("scenes/pair.wav", pair, signal.Rate)
	f.writeWave("scenes/short.wav", short, signal.Rate)
	f.writeWave("scenes/slow.wav", signal.Noise(1, 6000, 3), 24000)
	f.writeScene(`<source><file channel="2">pair.wav</file><position x="-2" y="3"/></source>
		<source model="plane" volume="-20"><file>short.wav</file><position x="0" y="0"/><orientation azimuth="-90"/></source>
		<source><file channel="1">pair.wav</file><position x="1" y="4"/></source>
		<source mute="true"><file>slow.wav</file><position x="1" y="4"/></source>`)
	got := f.render("scenes/scene.asd", "--speakers=4", 4)
	expect.Equal(t, "frames, which are those of the longest file", got.Frames(), 12000)

	padded := func(x signal.Audio) signal.Audio { return x.Then(signal.Silence(len(x), 12000-x.Frames())) }
	f.writeWave("points.wav", padded(pair.Pick(1, 0)), signal.Rate)
	f.writeWave("plane.wav", padded(short), signal.Rate)
	want := f.render("points.wav", "--speakers=4 --separation=false --positions=3,2;4,-1", 4)
	want = want.Plus(0.1, f.render("plane.wav", "--speakers=4 --positions=5,0 --wave=plane --separation=false", 4))
	expect.AtMost(t, "largest error", got.Distance(want), 1e-5)

	expect.Contains(t, f.Fail(f.command, "render", "scenes/scene.asd", "scenes/pair.wav", "--force"), "would overwrite the input")
	for source, want := range map[string]string{
		`<file>gone.wav</file>`:             "gone.wav: no such file",
		`<file channel="3">pair.wav</file>`: "pair.wav has no channel 3, but only 2",
		`<port>1</port>`:                    "a <port> needs a card",
	} {
		f.writeScene("<source>" + source + `<position x="0" y="3"/></source>`)
		expect.Contains(t, f.Fail(f.command, "render", "scenes/scene.asd", "new.wav"), "scene.asd: line 2: ", want)
	}
}

func TestTheFourthOfSixStemsIsASource(t *testing.T) {
	f := newArrayFolder(t)
	const array = `<asdf><reproduction_setup><loudspeaker><position x="1" y="0"/><orientation azimuth="180"/></loudspeaker>
		<loudspeaker model="subwoofer"><position x="1" y="1"/><orientation azimuth="180"/></loudspeaker></reproduction_setup></asdf>`
	expect.NoError(t, os.WriteFile(f.Path("array.asd"), []byte(array), 0o600))
	f.writeWave("stems.wav", signal.Noise(1, 9000, 1).Spread(0, 0, 0, 1, 0, 0), signal.Rate)
	y := f.render("stems.wav", "--array=array.asd --bass=off --positions=2,0;2,0;2,0;2,0;2,0;2,0", 2)
	expect.Equal(t, "channels with sound", soundingChannels(y), "[1]")
}

func TestAPortPlaysFromACard(t *testing.T) {
	f, rack := newArrayFolder(t), cards.NewRack(t)
	f.Shell = f.With(rack.Env())
	rack.Add("in", cards.Card{Channels: 4})
	rack.Add("out", cards.Card{Channels: 3})
	expect.NoError(t, os.WriteFile(rack.File("in"), signal.Noise(1, 30*signal.Rate, 1).Spread(0, 0, 1, 0).Raw(), 0o600))
	f.writeScene(`<source><port>3</port><position x="0" y="3"/></source>`)
	for _, sources := range []string{"scenes/scene.asd", "--positions=3,0;3,0;3,0"} {
		expect.NoError(t, os.WriteFile(rack.File("out"), nil, 0o600))
		job := f.Command(f.command, "render", sources, "--speakers=2", "--capture=in", "--device=out")
		expect.NoError(t, job.Start())
		shell.Await(t, "sound", func() bool {
			played, err := os.ReadFile(rack.File("out"))
			return err == nil && len(strings.Trim(string(played), "\x00")) > 1000
		})
		expect.NoError(t, job.Process.Signal(syscall.SIGINT))
		expect.NoError(t, job.Wait())
		expect.Equal(t, "channels with sound", soundingChannels(rack.Played("out", 3)), "[1 2]")
	}
	expect.Contains(t, f.Fail(f.command, "render", "--capture=in", "--device=out", "--positions=1,0;1,0;1,0;1,0;1,0"),
		"in: the card has 4 channels, and 5 are needed")
}
