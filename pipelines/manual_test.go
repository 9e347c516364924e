package pipelines_test

import (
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
func manualsFiles(t *testing.T) studio {
	s := newStudio(t)
	s.write("song.flac", signal.Music(second, 1))
	for _, name := range []string{"song.ogg", "song.mp3", "wide.flac", "phone-recording.m4a", "Music/one.flac", "Recordings/one.flac"} {
		expect.NoError(t, os.MkdirAll(filepath.Dir(s.Path(name)), 0o700))
		s.make("-i song.flac " + name)
	}
	for _, name := range []string{"film.mkv", "film.m2ts"} {
		s.make("-f lavfi -i color=s=16x16:d=1 -i song.flac -c:v mpeg4 -c:a ac3 -metadata:s:a language=eng " + name)
	}
	s.make("-i song.flac -ac 6 film.m4a")
	s.make("-i song.flac -ac 6 -c:a flac film.mka")
	s.make("-i song.flac -map 0 -map 0 -streamid 0:257 -streamid 1:258 recording.ts")
	s.make("-i song.flac -filter_complex [0][0][0][0][0][0]amerge=6 stems.wav")
	s.quietly("measure --signal signal.wav")
	s.make("-i signal.wav -af pan=stereo|c0=0.5*c0|c1=0.5*c1 recording.flac")
	s.soundstage("measure", "recording.flac", "soundbar.wav")
	s.Run("cp", filepath.Join(shell.Root(t), "core/wfs/testdata/room.asd"), ".")
	return s
}

// harmless keeps a line away from devices and networks, and gives it an end.
func harmless(line string) string {
	line, _, _ = strings.Cut(line, " #")
	switch {
	case strings.HasPrefix(line, "soundstage sink") || strings.Contains(line, "rtp://"):
		return line + " --help" // which still refuses an unknown option
	case strings.HasPrefix(line, "widen"):
		return "gst-launch-1.0 audiotestsrc num-buffers=9 ! audio/x-raw,channels=2 ! " + line + " ! fakesink"
	}
	return strings.NewReplacer("autoaudiosink", "fakesink", "arraysink device=hw:1", "fakesink", "audiotestsrc !", "audiotestsrc num-buffers=9 !").Replace(line)
}

func TestTheManualsCommandLinesRun(t *testing.T) {
	files, root := manualsFiles(t), shell.Root(t)
	pages, err := filepath.Glob(filepath.Join(root, "docs/*.md"))
	expect.NoError(t, err)
	blocks, ours := regexp.MustCompile("(?s)```sh\n(.*?)```"), regexp.MustCompile(`^(soundstage|gst-launch-1.0|cat|widen\w*) `)
	input := regexp.MustCompile(`[ =]([\w-]+\.\w{2,4}|Music|Recordings)\b`)
	lines := 0
	for _, path := range append(pages, filepath.Join(root, "README.md")) {
		page, err := os.ReadFile(path)
		expect.NoError(t, err)
		for _, block := range blocks.FindAllStringSubmatch(string(page), -1) {
			for line := range strings.SplitSeq(block[1], "\n") {
				if !ours.MatchString(line) {
					continue
				}
				lines++
				t.Run(filepath.Base(path), func(t *testing.T) {
					s := shell.New(t).With("GST_PLUGIN_PATH="+filepath.Dir(command), "PATH="+filepath.Dir(command)+":"+os.Getenv("PATH"))
					// The first file that a line names is its input. Another line's input may be its output.
					for i, name := range input.FindAllStringSubmatch(line, -1) {
						if _, err := os.Stat(files.Path(name[1])); err == nil && !strings.Contains(line, "--signal") && (i == 0 || name[0][0] == '=' && !strings.Contains(line, "filesink")) {
							s.Run("cp", "-r", files.Path(name[1]), ".")
						}
					}
					s.Run("sh", "-c", harmless(line))
				})
			}
		}
	}
	expect.AtLeast(t, "lines", float64(lines), 30)
}

func TestTheManualNamesOnlyTargetsThatExist(t *testing.T) {
	root := shell.Root(t)
	s := shell.New(t)
	named := s.Run("grep", "-rhoE", "(`|^)make [a-z][a-z/.-]*", filepath.Join(root, "docs"), filepath.Join(root, "README.md"))
	rules := s.Run("sh", "-c", `cat "$0"/Makefile "$0"/make/*.mk`, root)
	for mention := range strings.Lines(named) {
		target := strings.Fields(mention)[1]
		if strings.HasPrefix(target, "build/") {
			continue
		}
		expect.Equal(t, "there is a target "+target, regexp.MustCompile(`(?m)^([\w-]+ )*`+target+`( [\w-]+)*:`).MatchString(rules), true)
	}
}
