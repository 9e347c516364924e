package elements

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/harness"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func channelsAndMask(caps string) string {
	return strings.TrimSpace(field(caps, "channels") + " " + strings.TrimLeft(field(caps, "channel-mask"), "0x"))
}

func TestUpmixNegotiatesItsLayout(t *testing.T) {
	for _, c := range [][3]string{
		{"", "", "6 3f"}, {"layout=mono", "", "1"}, {"layout=stereo", "", "2 3"}, {"layout=2.1", "", "3 b"}, {"layout=3.0", "", "3 7"},
		{"layout=3.1", "", "4 f"}, {"layout=quad", "", "4 33"}, {"layout=5.0", "", "5 37"}, {"layout=5.1", "", "6 3f"},
		{"layout=7.1", "", "8 c3f"}, {"layout=5.1.2", "", "8 303f"}, {"layout=7.1.4", "", "12 33c3f"},
		{"layout=5.1", ",channel-mask=(bitmask)0xc0f", "6 c0f"}, {"layout=5.0", ",channel-mask=(bitmask)0xc07", "5 c07"},
		{"layout=7.1.4", ",channel-mask=(bitmask)0", "12"}, {"layout=5.1 speaker-angles=20,-20,0", "", "3"},
		{"layout=4.1", "", "5 3b"}, {"layout=6.1", "", "7 d0f"}, {"layout=5.1.4", "", "10 3303f"}, {"layout=7.1.2", "", "10 3c3f"},
		{"", ",channels=5,channel-mask=(bitmask)0x3b", "5 3b"}, {"", ",channels=5", "5 37"}, {"", ",channels=7", "7 d0f"},
		{"", ",channel-mask=(bitmask)0x10f", "5 10f"}, {"", ",channels=2,channel-mask=(bitmask)0xc", "2 c"},
		{"", ",channels=2; audio/x-raw,channels=9,channel-mask=(bitmask)0xd3f", "9 d3f"},
		{"", ",channels=4,channel-mask=(bitmask)0x107; audio/x-raw,channels=8", "8 c3f"},
		{"speaker-angles=20,-20", ",channel-mask=(bitmask)3", "2 3"},
		{"", ",channels=[1,8]", "6 3f"}, {"", ",channels=[1,2]", "2 3"}, {"", ",channels=8", "8 c3f"}, {"", ",channels=1", "1"},
	} {
		s := open(t, "upmix "+c[0])
		s.Accept("audio/x-raw" + c[1])
		expect.Equal(t, fmt.Sprint(c[:2]), channelsAndMask(s.play(signal.Noise(2, 100, 1)).end().lastCaps()), c[2])
	}
}

func TestUpmixOffersUpstreamWhatDownstreamAllows(t *testing.T) {
	s := open(t, "upmix")
	s.Accept("audio/x-raw, channels=6, channel-mask=(bitmask)0x3f")
	for channels, want := range map[int]bool{1: true, 2: true, 4: false, 6: true, 8: false} {
		expect.Equal(t, fmt.Sprint("takes ", channels), s.Takes(fmt.Sprint("audio/x-raw, channels=", channels)), want)
	}
}

func TestUpmixChangesLayoutWhilePlayingWithoutLosingAFrame(t *testing.T) {
	x, s := signal.Noise(1, 20000, 1), open(t, "upmix layout=3.0")
	for i, layout := range []string{"7.1", "mono", "5.1", "5.1"} {
		s.play(x.Cut(5000*i, 5000*(i+1))).Set("layout", layout)
	}
	s.end().expectTimeline(0)
	var center []float32
	for _, b := range s.buffers() {
		center = append(center, b.audio[min(2, len(b.audio)-1)]...)
	}
	expect.AtMost(t, "largest error in the centre", signal.Audio{center}.Distance(x), 1e-5)
	expect.Equal(t, "layout in the end", channelsAndMask(s.lastCaps()), "6 3f")
}

func TestUpmixChangesLayoutTwiceBetweenTwoFrames(t *testing.T) {
	x, s := signal.Noise(2, 5000, 1), open(t, "upmix")
	s.play(x).Set("layout", "quad")
	s.Push(harness.Item{PTS: s.now})
	s.Set("layout", "7.1")
	s.play(x).end().expectTimeline(0)
}

func TestUpmixAnnouncesALayoutThatItChoseDuringAFlush(t *testing.T) {
	x, s := signal.Noise(2, 5000, 1), open(t, "upmix")
	s.play(x).Set("layout", "quad")
	s.FlushDownstream(func() { s.Push(s.encode(x)) })
	s.sent, s.segment = s.received(), false
	expect.Equal(t, "layout", channelsAndMask(s.play(x).end().lastCaps()), "4 33")
}

// FFmpeg's pan filter picks the channel by its name in the file.
func TestUpmixGoesFromADecoderToFLACWithItsChannelsInOrder(t *testing.T) {
	folder := t.TempDir()
	song, flac := filepath.Join(folder, "song.ogg"), filepath.Join(folder, "song.flac")
	const tone = "audiotestsrc num-buffers=20 freq=1000 volume=0.5 ! audio/x-raw,channels=2"
	expect.NoError(t, launch(tone+" ! vorbisenc ! oggmux ! filesink location=%s", song))
	for layout, name := range map[string]string{"5.1": "5.1(side)", "5.0": "5.0(side)", "3.0": "3.0"} {
		expect.NoError(t, launch("filesrc location=%s ! decodebin ! upmix layout=%s ! flacenc ! filesink location=%s", song, layout, flac))
		report, err := exec.Command("ffmpeg", "-i", flac, "-af", "pan=mono|c0=FC,volumedetect", "-f", "null", "-").CombinedOutput()
		expect.NoError(t, err)
		expect.Contains(t, string(report), "Hz, "+name+",", "mean_volume: -6.")
	}
}

func TestARemixSaysWhatIsPlayingAndKeepsItsCaps(t *testing.T) {
	s, voice := open(t, "upmix multichannel=remix layout=7.1"), signal.Voice(220, 3*second, 1)
	expect.Equal(t, "at first", s.Get("programme"), "none")
	for _, c := range []struct {
		x    signal.Audio
		want string
	}{
		{voice.Cut(0, 5000), "mono"}, {signal.Noise(6, 5000, 1), "surround"}, {voice.Spread(1, 1, 0, 0, 0, 0), "hidden-stereo"},
		{signal.Noise(6, 5000, 1), "surround"}, {signal.Noise(2, 5000, 1), "stereo"}, {signal.Noise(8, 5000, 1), "surround"},
	} {
		expect.Equal(t, "programme", s.play(c.x).Get("programme"), c.want)
	}
	s.end().expectTimeline(0)
	expect.Equal(t, "caps", s.framesBefore(event("caps")), "[0]")
}

func TestADownmixSaysThatItLeavesOutTheLFEChannel(t *testing.T) {
	for description, want := range map[string]int{"layout=stereo": 1, "layout=stereo bass=off": 0, "layout=2.1": 0} {
		s := open(t, "upmix multichannel=remix "+description).play(signal.Noise(6, 5000, 1))
		expect.Equal(t, description+": warnings", len(s.Messages("warning")), want)
	}
}

// FFmpeg encodes the matrix, independently of our table.
func TestMatrixDecodesWhatFFmpegEncodes(t *testing.T) {
	for name, channel := range map[string]int{"FL": 0, "FR": 1, "FC": 2, "BL": 4, "BR": 5} {
		raw, err := exec.Command("ffmpeg", "-v", "error", "-f", "lavfi", "-i", "anoisesrc=d=0.3:a=0.2:seed=1", "-af",
			"pan=5.1|"+name+"=c0,aresample=matrix_encoding=dplii,aformat=channel_layouts=stereo", "-f", "f32le", "-").Output()
		expect.NoError(t, err)
		x := signal.FromRaw(raw, 2)
		y := open(t, "upmix method=matrix layout=5.1 bass=off").play(x).end().audio()
		expect.AtLeast(t, name+": share back in it", y.Pick(channel).Power()/y.Power(), 0.99)
	}
}

func TestUpmixRaisesSpeechInMonoThatWouldPassUntouched(t *testing.T) {
	x, s := signal.Speech(3*second), open(t, "upmix layout=mono")
	s.Control("dialogue-gain", map[time.Duration]float64{0: 0, time.Second: 0, 1100 * time.Millisecond: 6})
	y := s.play(x).end().audio()
	expect.Equal(t, "difference at first", y.Cut(0, second/2).Distance(x.Cut(0, second/2)), 0)
	expect.Near(t, "gain in the end, dB", signal.DB(y.From(3*second/2).Power()/x.From(3*second/2).Power()), 6, 0.5)
}

// Older GStreamers have no name for these two positions, but caps carry them all the same.
func TestUpmixKeepsTopSurroundsAboveAndBehind(t *testing.T) {
	const topSurrounds = 3 << 28
	x := signal.Noise(1, 9000, 1).Spread(0, 0, 0, 0, 0, 0, 1, 0)
	s := open(t, "upmix multichannel=remix layout=7.1.4 bass=off")
	s.Caps(fmt.Sprintf("audio/x-raw, format=F32LE, layout=interleaved, rate=48000, channels=8, channel-mask=(bitmask)%#x",
		core.Surround51.Mask|topSurrounds))
	s.caps = s.inputCaps(len(x)) // so that play sends none
	y := s.play(x).end().audio()
	const topFrontLeft, topRearLeft = 8, 10
	expect.AtLeast(t, "share in the left heights", y.Pick(topFrontLeft, topRearLeft).Power()/y.Power(), 0.99)
	expect.AtLeast(t, "rear over front", y.Pick(topRearLeft).Power(), y.Pick(topFrontLeft).Power())
}
