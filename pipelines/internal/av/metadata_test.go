package av

import (
	"encoding/binary"
	"fmt"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
)

const shortNoise = "-f lavfi -i anoisesrc=d=0.1:r=48000:a=0.2:seed=1 -ac 2 -sample_fmt s16 "

// avif has the start of such a picture, and nothing decodes the rest.
const avif = "\x00\x00\x00\x1cftypavif\x00\x00\x00\x00avifmif1miaf and the picture"

func TestACoverOfAnyTypeIsKeptOrNamed(t *testing.T) {
	f := newFolder(t)
	f.ffmpeg("-f lavfi -i testsrc=s=16x16:d=0.04 cover.gif cover.png cover.bmp cover.jpg")
	f.ffmpeg(shortNoise + "bare.flac")
	f.save("cover.avif", avif)
	for _, c := range []struct{ cover, specification, lostIn string }{
		{"cover.jpg", "cover.jpg", ""},
		{"cover.gif", "cover.gif", ""},
		{"cover.bmp", "3|image/bmp||16x16x24|cover.bmp", ""},
		{"cover.avif", "3|image/avif||16x16x24|cover.avif", "out.m4a"},
		{"cover.avif", "3|image/jpeg||16x16x24|cover.avif", "out.m4a"}, // its type is stated wrongly
		{"cover.png", "2|image/png||16x16x24|cover.png", ""},           // an icon
	} {
		f.sh("cp bare.flac in.flac; metaflac --import-picture-from='" + c.specification + "' in.flac")
		for _, out := range []string{"out.flac", "out.opus", "out.mp3", "out.m4a", "out.wav", "out.aac", "out.mka"} {
			warnings := f.rewrite("in.flac", out, rewriting{})
			if out == c.lostIn {
				expect.Contains(t, warnings, "leaves out its cover")
				continue
			}
			expect.Equal(t, "warnings of "+c.specification+" in "+out, warnings, "")
			if out == "out.opus" { // which has it in Base64
				f.rewriteQuietly(out, "back.flac", rewriting{})
				out = "back.flac"
			}
			expect.Equal(t, "copies of "+c.specification+" in "+out, strings.Count(f.load(out), f.load(c.cover)), 1)
		}
		f.sh("flac -s -t out.flac; metaflac --export-picture-to=back out.flac; cmp back " + c.cover)
	}
}

func TestPicturesKeepTheirOrderAndKindAndAPipeNamesWhatItLacks(t *testing.T) {
	f := newFolder(t)
	f.ffmpeg("-f lavfi -i testsrc=s=16x16:d=0.04 a.gif b.png")
	f.ffmpeg(shortNoise + "in.flac")
	f.sh("metaflac --import-picture-from='3||Front||a.gif' --import-picture-from='4||Back||b.png' in.flac")
	f.rewriteQuietly("in.flac", "out.flac", rewriting{})
	const list = "metaflac --list --block-type=PICTURE %s | grep -E 'Cover|MIME|description|width'"
	expect.Equal(t, "pictures", f.sh(fmt.Sprintf(list, "out.flac")), f.sh(fmt.Sprintf(list, "in.flac")))

	expect.Contains(t, f.rewrite("in.flac", "piped.flac", rewriting{toPipe: true}), "leaves out its cover")
	expect.Contains(t, f.load("piped.flac"), f.load("b.png"))
	expect.Contains(t, f.rewrite("in.flac", "out.ac3", rewriting{}), "leaves out its cover")
}

func TestACoverThatCannotBeReadFromAPipeIsNamed(t *testing.T) {
	f := newFolder(t)
	f.ffmpeg(shortNoise + "in.flac")
	f.save("cover.avif", avif)
	f.sh("metaflac --import-picture-from='3|image/avif||16x16x24|cover.avif' in.flac")
	for _, name := range []string{"a.flac", "a.mp3", "a.opus"} {
		f.rewriteQuietly("in.flac", name, rewriting{})
		warnings := f.rewrite(name, "out.flac", rewriting{fromPipe: true})
		expect.Equal(t, "warnings of "+name, warnings, "the output leaves out its cover, whose type cannot be read from a pipe\n")
	}
}

func TestAPictureThatIsTooLargeForFLACIsNamed(t *testing.T) {
	f := newFolder(t)
	f.save("cover.png", "\x89PNG"+strings.Repeat("\x00", 1<<24))
	f.ffmpeg(shortNoise + "-c:a flac -attach cover.png -metadata:s:t mimetype=image/png in.mka")
	expect.Contains(t, f.rewrite("in.mka", "out.flac", rewriting{}), "leaves out its cover")
	f.sh("flac -s -t out.flac")
}

func TestNumbersThatAreNoNumbersAreKept(t *testing.T) {
	f := newFolder(t)
	f.ffmpeg(shortNoise + "bare.flac")
	for _, fields := range [][]string{
		{"BPM=127.5", "DISCNUMBER=II", "TRACKNUMBER=A1"},
		{"COMPILATION=yes", "TRACKNUMBER=2b", "TRACKTOTAL=12"},
		{"BPM=120", "TRACKNUMBER=70000"},
	} {
		f.sh("cp bare.flac in.flac; metaflac --remove-all-tags --set-tag=" + strings.Join(fields, " --set-tag=") + " in.flac")
		for _, between := range []string{"a.m4a", "a.mp4", "a.mp3", "a.wav", "a.opus", "a.mka"} {
			f.rewriteQuietly("in.flac", between, rewriting{})
			f.rewrite(between, "out.flac", rewriting{})
			got := f.sh("metaflac --export-tags-to=- out.flac | grep -iv ENCODER= | LC_ALL=C sort")
			expect.Equal(t, "tags after "+between, got, strings.Join(fields, "\n")+"\n")
		}
	}
	expect.Equal(t, "an atom with a wrong number", strings.Contains(f.load("a.m4a"), "trkn"), false)
}

func riffChunk(id, data string) string {
	return id + string(binary.LittleEndian.AppendUint32(nil, uint32(len(data)))) + data + strings.Repeat("\x00", len(data)%2)
}

// saveRecording writes a tenth of a second of BWF at 96 kHz, with chunks before and after its sound.
func (f folder) saveRecording(name, before, after string) {
	format := riffChunk("fmt ", "\x01\x00\x02\x00\x00\x77\x01\x00\x00\xdc\x05\x00\x04\x00\x10\x00")
	f.save(name, riffChunk("RIFF", "WAVE"+before+format+riffChunk("data", strings.Repeat("\x01\x00", 2*9600))+after))
}

// bextFields returns all of a bext chunk of version 2 but its coding history. The time reference is one second.
func bextFields(loudness int16) string {
	fields := make([]byte, 602)
	copy(fields, "Take 3")
	copy(fields[256:], "Recorder")
	copy(fields[320:], "2024-05-0612:30:00")
	binary.LittleEndian.PutUint64(fields[338:], 96000)
	binary.LittleEndian.PutUint16(fields[346:], 2)
	binary.LittleEndian.PutUint16(fields[412:], uint16(loudness))
	return string(fields)
}

func TestBWFKeepsItsChunksAndGetsALineOfHistory(t *testing.T) {
	f := newFolder(t)
	const history = "A=ANALOGUE,M=stereo,T=Tape\r\n"
	const newHistory = history + "A=PCM,F=96000,W=16,M=stereo,T=soundstage New\r\n"
	ixml := riffChunk("iXML", "<BWFXML><SCENE>7</SCENE></BWFXML>")
	f.saveRecording("head.wav", riffChunk("bext", bextFields(0x7fff)+history)+ixml, "")
	f.saveRecording("tail.wav", riffChunk("bext", bextFields(0x7fff)+history+"\x00\x00\x00"), ixml)
	for _, c := range []struct {
		name string
		job  rewriting
	}{{"head.wav", rewriting{fromPipe: true}}, {"tail.wav", rewriting{toPipe: true}}, {"tail.wav", rewriting{}}} {
		f.rewriteQuietly(c.name, "out.wav", c.job)
		expect.Contains(t, f.load("out.wav"), bextFields(0x7fff)+newHistory+"\x00", ixml)
		expect.Contains(t, f.ffprobe("format_tags=coding_history", "out.wav"), newHistory)
		expect.Equal(t, "frames", f.countFrames("out.wav"), 9600)
	}

	expect.Equal(t, "warnings", f.rewrite("out.wav", "out.flac", rewriting{}), "the output leaves out its iXML\n")
	f.rewriteQuietly("out.flac", "back.wav", rewriting{})
	expect.Contains(t, f.load("back.wav"), "bext", "Take 3")
	expect.Equal(t, "lines of history", strings.Count(f.ffprobe("format_tags=coding_history", "back.wav"), "A="), 4)
	f.rewrite("tail.wav", "out.opus", rewriting{})
	expect.Contains(t, f.load("out.opus"), "TIME_REFERENCE=48000", "A=Opus,F=48000,M=stereo")

	f.saveRecording("loud.wav", riffChunk("bext", bextFields(-2300)), "")
	f.rewriteQuietly("loud.wav", "out.wav", rewriting{})
	expect.Contains(t, f.load("out.wav"), bextFields(-2300)[:412]+"\xff\x7f") // 0.1 s is too short to have a loudness
	expect.Contains(t, f.rewrite("loud.wav", "out.wav", rewriting{toPipe: true}), "loudness figures")
	f.saveRecording("plain.wav", "", ixml)
	f.rewriteQuietly("plain.wav", "out.wav", rewriting{})
	expect.Contains(t, f.load("out.wav"), ixml)
	expect.Equal(t, "a bext chunk that it never had", strings.Contains(f.load("out.wav"), "bext"), false)
}
