package av_test

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math/cmplx"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/shell"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
	"github.com/gst-soundstage/soundstage/pipelines/internal/av"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// recordings is a folder in which other programs make the files that are to be read.
type recordings struct {
	*shell.Shell
	t *testing.T
}

func newRecordings(t *testing.T) recordings {
	t.Parallel()
	return recordings{shell.New(t), t}
}

// run takes a command line whose arguments have no spaces.
func (r recordings) run(line string) string {
	r.t.Helper()
	words := strings.Fields(line)
	return r.Run(words[0], words[1:]...)
}

func (r recordings) ffmpeg(line string) string {
	r.t.Helper()
	return r.run("ffmpeg -v error -y " + line)
}

func (r recordings) load(name string) []byte {
	r.t.Helper()
	data, err := os.ReadFile(r.Path(name))
	expect.NoError(r.t, err)
	return data
}

func (r recordings) save(name string, parts ...[]byte) {
	r.t.Helper()
	expect.NoError(r.t, os.WriteFile(r.Path(name), slices.Concat(parts...), 0o600))
}

// tonesInput is FFmpeg's input of a tone in each channel, at a tenth of full scale.
func tonesInput(layout string, seconds float64, pitches ...float64) string {
	var tones []string
	for _, pitch := range pitches {
		tones = append(tones, fmt.Sprintf("0.1*sin(2*PI*%g*t)", pitch))
	}
	return fmt.Sprintf("-f lavfi -i aevalsrc=%s:c=%s:s=48000:d=%g", strings.Join(tones, "|"), layout, seconds)
}

// readResult is all that a decoder gave.
type readResult struct {
	// parts has a chunk for each run of one format.
	parts    []av.Chunk
	warnings []string
	err      error
}

func (got *readResult) warn(err error) { got.warnings = append(got.warnings, err.Error()) }

func (got *readResult) add(c av.Chunk) {
	if last := len(got.parts) - 1; last >= 0 && got.parts[last].Format == c.Format {
		got.parts[last].Data = append(got.parts[last].Data, c.Data...)
		return
	}
	c.Data = slices.Clone(c.Data)
	got.parts = append(got.parts, c)
}

func (got *readResult) length() (length time.Duration) {
	for _, part := range got.parts {
		length += part.Lasts()
	}
	return length
}

func (got *readResult) layouts() string {
	var names []string
	for _, part := range got.parts {
		names = append(names, pcm.Name(part.Layout))
	}
	return strings.Join(names, " ")
}

func (r recordings) open(name string) *av.File {
	r.t.Helper()
	handle, err := os.Open(r.Path(name))
	expect.NoError(r.t, err)
	file, err := av.Open(r.t.Context(), handle)
	expect.NoError(r.t, err)
	return file
}

func (r recordings) read(name string) *readResult { return r.decode(r.open(name), "", av.Reading{}) }

func (r recordings) readPipe(name string) *readResult {
	r.t.Helper()
	file, err := av.OpenPipe(r.t.Context(), bufio.NewReader(strings.NewReader(string(r.load(name)))))
	expect.NoError(r.t, err)
	return r.decode(file, "", av.Reading{})
}

// decode closes the file.
func (r recordings) decode(file *av.File, track string, reading av.Reading) *readResult {
	r.t.Helper()
	defer file.Close()
	stream, err := file.Choose(track)
	expect.NoError(r.t, err)
	got := new(readResult)
	reading.Warn = got.warn
	decoder, err := file.Decode(stream, reading)
	if err != nil {
		return &readResult{err: err}
	}
	defer decoder.Close()
	for {
		chunk, err := decoder.Next()
		if errors.Is(err, io.EOF) {
			return got
		} else if err != nil {
			got.err = err
			return got
		}
		got.add(chunk)
	}
}

func (r recordings) samples(c av.Chunk) signal.Audio {
	r.t.Helper()
	floats := c.Format
	floats.Sample = pcm.F32
	converter, err := av.NewConverter(c.Format, floats)
	expect.NoError(r.t, err)
	defer converter.Close()
	data, err := converter.Convert(c.Data)
	expect.NoError(r.t, err)
	return signal.FromRaw(string(data), c.Channels)
}

// expectTones wants those of tonesInput in a tenth of a second from some time on.
func (r recordings) expectTones(what string, c av.Chunk, from float64, pitches ...float64) {
	r.t.Helper()
	start := int(from * signal.Rate)
	x := r.samples(c)
	if len(x) != len(pitches) || x.Frames() < start+signal.Rate/10 {
		r.t.Errorf("%s: it has %d channels of %d frames", what, len(x), x.Frames())
		return
	}
	for channel, pitch := range pitches {
		level := cmplx.Abs(x.Cut(start, start+signal.Rate/10).Phasor(channel, pitch))
		expect.Near(r.t, fmt.Sprintf("%s: %g Hz in channel %d", what, pitch, channel+1), level, 0.1, 0.02)
	}
}

func (r recordings) expectWhole(what string, got *readResult) {
	r.t.Helper()
	expect.NoError(r.t, got.err)
	expect.Equal(r.t, "warnings of "+what, strings.Join(got.warnings, "; "), "")
}

func TestPaddingIsTrimmedToTheFrame(t *testing.T) {
	r := newRecordings(t)
	r.save("short.raw", signal.Noise(2, 5003, 1).Raw())
	r.save("long.raw", signal.Noise(2, 60007, 1).Raw())
	r.ffmpeg("-f f32le -ar 48000 -ac 2 -i short.raw -f f32le -ar 48000 -ac 2 -i long.raw -map 0 -c:a libvorbis page.ogg " +
		"-map 1 -c:a libvorbis a.ogg -map 1 a.opus -map 1 a.mp3 -map 1 -aac_coder fast a.m4a -map 1 -c:a libopus a.mp4")
	r.save("chain.ogg", r.load("a.ogg"), r.load("page.ogg"), r.load("a.opus"))
	for name, frames := range map[string]int64{
		"page.ogg": 5003, "a.ogg": 60007, "a.opus": 60007, "a.mp3": 60007, "a.m4a": 60007, "a.mp4": 60007, "chain.ogg": 2*60007 + 5003,
	} {
		got := r.read(name)
		r.expectWhole(name, got)
		expect.Equal(t, "frames of "+name, got.parts[0].Frames(got.length()), frames)
	}
}

func TestSeveralTracksAreDecodedAtOnce(t *testing.T) {
	r := newRecordings(t)
	r.ffmpeg(tonesInput("stereo", 2, 400, 500) + " " + tonesInput("mono", 1, 700) + " -map 0 -map 1 -c:a:0 flac -c:a:1 pcm_s16le " +
		"-metadata:s:0 language=ger -metadata:s:1 language=eng -metadata:s:1 title=Commentary two.mka")
	for tracks, want := range map[string]string{"all": "2s 1s", "en, 1": "1s 2s", "de,1": "2s", "": "2s"} {
		file := r.open("two.mka")
		streams, err := file.ChooseAll(tracks)
		expect.NoError(t, err)
		var decoders []*av.Decoder
		results := map[*av.Decoder]*readResult{}
		for _, stream := range streams {
			got := new(readResult)
			decoder, err := file.Decode(stream, av.Reading{Warn: got.warn})
			expect.NoError(t, err)
			decoders = append(decoders, decoder)
			results[decoder] = got
		}
		for decoder := file.Due(); decoder != nil; decoder = file.Due() {
			if chunk, err := decoder.Next(); !errors.Is(err, io.EOF) {
				expect.NoError(t, err)
				results[decoder].add(chunk)
			}
		}
		var lengths []string
		for _, decoder := range decoders {
			r.expectWhole(tracks, results[decoder])
			lengths = append(lengths, results[decoder].length().String())
			decoder.Close()
		}
		expect.Equal(t, "lengths of "+tracks, strings.Join(lengths, " "), want)
		expect.Equal(t, "title", file.Streams[1].Title(), "Commentary")
		_, err = file.ChooseAll("1,fr")
		expect.Error(t, err, `"fr"`, "1 (ger), 2 (eng)")
		file.Close()
	}
}

func TestAListOfChannelsGivesTheirPositions(t *testing.T) {
	channels, err := av.ParseChannels("fl,FC,FR,SL,SR,LFE")
	expect.NoError(t, err)
	expect.Equal(t, "mask", channels.Mask, 0xc0f)
	// FFmpeg 5.1 knows the newer channels only by their numbers: side and top surrounds.
	channels, err = av.ParseChannels("FL,FR,USR41,USR42,USR43,USR44")
	expect.NoError(t, err)
	expect.Equal(t, "mask of newer channels", channels.Mask, 0x3|3<<10|3<<28)
	for _, list := range []string{"FL,FL", "FL,XY", "FL", "FL,DL"} {
		_, err := av.ParseChannels(list)
		expect.Error(t, err, "each channel once")
	}
}

// BS.1770 weighs a channel by 1.41 from 60° to 120°, and leaves out the LFE.
func TestTheWeightsOfLoudnessFollowTheAngles(t *testing.T) {
	r := newRecordings(t)
	source := "-f lavfi -i anoisesrc=d=0.1:r=48000"
	r.ffmpeg(source + " -af aformat=cl=5.1 -frames:a 1 5.1.aac -af aformat=cl=7.1 -frames:a 1 7.1.aac")
	for name, want := range map[string]string{"5.1.aac": "[1 1 1 0 1.41 1.41]", "7.1.aac": "[1 1 1 0 1 1 1.41 1.41]"} {
		decoder, err := av.NewFrameDecoder("aac")
		expect.NoError(t, err)
		_, _, err = decoder.Decode(r.load(name))
		expect.NoError(t, err)
		expect.Equal(t, "weights of "+name, fmt.Sprint(decoder.Weights()), want)
		decoder.Close()
	}
}

// A decoder that ran ahead would leave the other's packets in memory.
func TestTheDecoderThatIsDueKeepsTracksTogether(t *testing.T) {
	r := newRecordings(t)
	r.ffmpeg("-f lavfi -i sine=d=6:r=48000 -map 0 -map 0 -c:a flac two.mka")
	file := r.open("two.mka")
	defer file.Close()
	reached := map[*av.Decoder]time.Duration{}
	for _, stream := range file.Streams {
		decoder, err := file.Decode(stream, av.Reading{Warn: func(err error) { t.Error(err) }})
		expect.NoError(t, err)
		defer decoder.Close()
		reached[decoder] = 0
	}
	for decoder := file.Due(); decoder != nil; decoder = file.Due() {
		chunk, err := decoder.Next()
		if errors.Is(err, io.EOF) {
			continue
		}
		expect.NoError(t, err)
		reached[decoder] += chunk.Lasts()
		for _, other := range reached {
			expect.AtMost(t, "lead in seconds", (reached[decoder] - other).Seconds(), 1)
		}
	}
}
