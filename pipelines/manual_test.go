package pipelines_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/shell"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// manualsFiles makes every input that the manual's command lines name.
func manualsFiles(t *testing.T) workspace {
	s := newWorkspace(t)
	s.write("song.flac", signal.Music(second, 1))
	expect.NoError(t, os.Mkdir(s.Path("Music"), 0o700))
	expect.NoError(t, os.Mkdir(s.Path("Recordings"), 0o700))
	s.make("-i song.flac song.ogg song.mp3 wide.flac restored.flac phone-recording.m4a news.ts dts-disc.flac" +
		" Music/one.flac Recordings/one.flac" +
		" -ac 6 film.m4a -ac 6 -c:a flac film.mka -map 0 -map 0 -streamid 0:257 -streamid 1:258 recording.ts")
	const film = " -c:v mpeg4 -c:a ac3 -metadata:s:a language=eng "
	s.make("-f lavfi -i color=s=16x16:d=1 -i song.flac" + film + "film.mkv" + film + "film.m2ts")
	s.make("-i song.flac -filter_complex [0][0][0][0][0][0]amerge=6 stems.wav")
	s.quietly("measure --signal signal.wav")
	s.make("-i signal.wav -af pan=stereo|c0=0.5*c0|c1=0.5*c1 recording.flac")
	s.soundstage("measure", "recording.flac", "soundbar.wav")
	s.put("devices/soundbar.wav", s.contents("soundbar.wav"))
	s.Run("cp", filepath.Join(shell.Root(t), "core/wfs/testdata/room.asd"), ".")
	scene := sceneBlock.FindStringSubmatch(s.Run("cat", filepath.Join(shell.Root(t), "docs/scenes.md")))[1]
	expect.NoError(t, os.WriteFile(s.Path("scene.asd"), []byte(strings.ReplaceAll(scene, "song.flac", s.Path("song.flac"))), 0o600))
	return s
}

// harmless keeps a line away from devices and networks, and gives it an end.
func harmless(line string) string {
	line, _, _ = strings.Cut(line, " #")
	switch {
	case needsTheWorld.MatchString(line):
		return line + " --help" // which still refuses an unknown option
	case strings.HasPrefix(line, "widen"):
		return "gst-launch-1.0 audiotestsrc num-buffers=9 ! audio/x-raw,channels=2 ! " + line + " ! fakesink"
	}
	return strings.NewReplacer(
		"autoaudiosink", "fakesink", "arraysink device=hw:1", "fakesink", "audiotestsrc !", "audiotestsrc num-buffers=9 !",
		"playbin ", "playbin video-sink=fakesink ",
	).Replace(line)
}

var (
	// needsTheWorld finds a line that needs a sound server, a network, a card, or a recording of a room.
	needsTheWorld = regexp.MustCompile(`^soundstage sink|--http|rtp://|--device=hw:|--identify|heard\.flac`)
	sceneBlock    = regexp.MustCompile("(?s)```xml\n(.*?)```")
	shellBlock    = regexp.MustCompile("(?s)```sh\n(.*?)```")
	ourCommand    = regexp.MustCompile(`^(soundstage|gst-launch-1.0|cat|widen\w*) `)
	fileName      = regexp.MustCompile(`[ =/]([\w-]+\.\w{2,4}|Music|Recordings|devices)\b`)
)

// commandLines returns the lines of a page's shell examples that run soundstage or its elements.
func commandLines(t *testing.T, path string) (lines []string) {
	page, err := os.ReadFile(path)
	expect.NoError(t, err)
	for _, block := range shellBlock.FindAllStringSubmatch(string(page), -1) {
		for line := range strings.SplitSeq(block[1], "\n") {
			if ourCommand.MatchString(line) {
				lines = append(lines, line)
			}
		}
	}
	return lines
}

// inputsOf returns the first file that a line names, and those of its options. Another line's input may be this one's output.
func inputsOf(line string) (names []string) {
	if strings.Contains(line, "--signal") {
		return nil
	}
	hasInput := false
	for _, match := range fileName.FindAllStringSubmatch(line, -1) {
		isOption := match[0][0] == '=' && strings.HasPrefix(line, "soundstage")
		isInput := !isOption && (!hasInput || strings.HasPrefix(line, "soundstage play"))
		hasInput = hasInput || isInput
		if isInput || match[0][0] == '=' && !strings.Contains(line, "filesink") {
			names = append(names, match[1])
		}
	}
	return names
}

func TestTheManualsCommandLinesRun(t *testing.T) {
	t.Parallel()
	files, root := manualsFiles(t), shell.Root(t)
	pages, err := filepath.Glob(filepath.Join(root, "docs/*.md"))
	expect.NoError(t, err)
	built, lines := filepath.Dir(command), 0
	for _, path := range append(pages, filepath.Join(root, "README.md")) {
		for _, line := range commandLines(t, path) {
			lines++
			// The test's folder gets this name, and the "#" of a repeated one would end a URI.
			t.Run(fmt.Sprint(filepath.Base(path), "-", lines), func(t *testing.T) {
				t.Parallel()
				s := shell.New(t).With("GST_PLUGIN_PATH="+built, "PATH="+built+":"+os.Getenv("PATH"), "AUDIO_SINK=fakesink")
				s = s.With("XDG_DATA_HOME=" + s.Dir) // where presets are saved
				for _, name := range inputsOf(line) {
					if files.exists(name) {
						s.Run("cp", "-r", files.Path(name), ".")
					}
				}
				s.Run("sh", "-c", harmless(line))
			})
		}
	}
	expect.AtLeast(t, "lines", float64(lines), 30)
}

func TestTheManualNamesOnlyTargetsThatExist(t *testing.T) {
	t.Parallel()
	root := shell.Root(t)
	s := shell.New(t)
	named := s.Run("grep", "-rhoE", "(`|^)make [a-z][a-z0-9/.-]*", filepath.Join(root, "docs"), filepath.Join(root, "README.md"))
	rules := s.Run("sh", "-c", `cat "$0"/Makefile "$0"/make/*.mk`, root)
	for mention := range strings.Lines(named) {
		target := strings.Fields(mention)[1]
		if strings.HasPrefix(target, "build/") {
			continue
		}
		expect.Equal(t, "there is a target "+target, regexp.MustCompile(`(?m)^([\w-]+ )*`+target+`( [\w-]+)*:`).MatchString(rules), true)
	}
}
