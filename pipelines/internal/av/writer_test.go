package av

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/shell"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// folder is where a test has other programs make its inputs and read its outputs.
type folder struct {
	*shell.Shell
	t *testing.T
}

func newFolder(t *testing.T) folder { return folder{shell.New(t), t} }

func (f folder) sh(line string) string {
	f.t.Helper()
	return f.Run("sh", "-ec", line)
}

func (f folder) ffmpeg(line string) string {
	f.t.Helper()
	return f.sh("ffmpeg -v error -y " + line)
}

func (f folder) ffprobe(entries, name string) string {
	f.t.Helper()
	return f.Run("ffprobe", "-v", "fatal", "-of", "csv=p=0", "-show_entries", entries, name)
}

func (f folder) load(name string) string {
	f.t.Helper()
	data, err := os.ReadFile(f.Path(name))
	expect.NoError(f.t, err)
	return string(data)
}

func (f folder) save(name, contents string) {
	f.t.Helper()
	expect.NoError(f.t, os.WriteFile(f.Path(name), []byte(contents), 0o600))
}

func (f folder) create(name string) *os.File {
	f.t.Helper()
	file, err := os.Create(f.Path(name))
	expect.NoError(f.t, err)
	f.t.Cleanup(func() { _ = file.Close() }) // a File may have taken it over
	return file
}

func (f folder) open(name string) *File {
	f.t.Helper()
	raw, err := os.Open(f.Path(name))
	expect.NoError(f.t, err)
	file, err := Open(f.t.Context(), raw)
	expect.NoError(f.t, err)
	return file
}

func containerOf(name string) *Container {
	return Containers[slices.IndexFunc(Containers, func(c *Container) bool { return slices.Contains(c.Extensions, filepath.Ext(name)) })]
}

// rewriting is a job that leaves the sound as it is. The zero value takes the default track and the usual codec, from file to file.
type rewriting struct {
	tracks           string
	codec            *Codec
	fromPipe, toPipe bool
}

// rewrite returns the warnings, a line for each.
func (f folder) rewrite(from, to string, job rewriting) (warnings string) {
	f.t.Helper()
	var file *File
	if job.fromPipe {
		var err error
		file, err = OpenPipe(f.t.Context(), bufio.NewReader(strings.NewReader(f.load(from))))
		expect.NoError(f.t, err)
	} else {
		file = f.open(from)
	}
	defer file.Close()
	writing := Writing{File: f.create(to), Container: containerOf(to), Codec: job.codec}
	writing.Warn = func(err error) { warnings += err.Error() + "\n" }
	if job.codec == nil {
		writing.Codec = writing.Container.Codecs[0]
	}
	if job.toPipe {
		writing.File, writing.Pipe = nil, struct{ io.Writer }{writing.File}
	}

	streams, err := file.ChooseAll(job.tracks)
	expect.NoError(f.t, err)
	keep := writing.Container == Matroska || writing.Container == MP4 && len(file.Streams) > 1
	var decoders []*Decoder
	for _, s := range streams {
		decoder, err := file.Decode(s, Reading{Keep: keep, Warn: writing.Warn})
		expect.NoError(f.t, err)
		defer decoder.Close()
		decoders = append(decoders, decoder)
	}
	var chunks []Chunk
	for _, decoder := range decoders {
		c, err := decoder.Next()
		expect.NoError(f.t, err)
		chunks = append(chunks, c)
		track := Track{From: decoder, Format: c.Format, Name: "New", Start: max(c.Time, 0)}
		track.Format.Sample, track.Format.Rate = writing.Codec.Sample(decoder.Depth), writing.Codec.Rate(c.Rate)
		writing.Tracks = append(writing.Tracks, track)
	}

	w, err := Create(f.t.Context(), writing)
	expect.NoError(f.t, err)
	defer w.Close()
	for i, c := range chunks {
		f.writeChunk(w, i, c)
	}
	for due := file.Due(); due != nil; due = file.Due() {
		c, err := due.Next()
		if !errors.Is(err, io.EOF) {
			expect.NoError(f.t, err)
			f.writeChunk(w, slices.Index(decoders, due), c)
		}
	}
	expect.NoError(f.t, w.Finish())
	return warnings
}

func (f folder) writeChunk(w *Writer, track int, c Chunk) {
	f.t.Helper()
	converter, err := NewConverter(c.Format, w.Tracks[track].Format)
	expect.NoError(f.t, err)
	defer converter.Close()
	samples, err := converter.Convert(c.Data)
	expect.NoError(f.t, err)
	expect.NoError(f.t, w.Copy())
	expect.NoError(f.t, w.Write(track, samples))
}

func (f folder) rewriteQuietly(from, to string, job rewriting) {
	f.t.Helper()
	expect.Equal(f.t, "warnings from "+from+" to "+to, f.rewrite(from, to, job), "")
}

// startSilence returns a writer of sound that has no origin.
func (f folder) startSilence(name string, codec *Codec, format pcm.Format) *Writer {
	f.t.Helper()
	writing := Writing{File: f.create(name), Container: containerOf(name), Codec: codec, Tracks: []Track{{Format: format}}}
	w, err := Create(f.t.Context(), writing)
	expect.NoError(f.t, err)
	f.t.Cleanup(w.Close)
	return w
}

func (f folder) writeSilence(name string, codec *Codec, rate, frames int) {
	f.t.Helper()
	format := pcm.Format{Sample: codec.Sample(pcm.S16), Rate: rate, Layout: core.Stereo}
	w := f.startSilence(name, codec, format)
	expect.NoError(f.t, w.Write(0, make([]byte, frames*format.FrameBytes())))
	expect.NoError(f.t, w.Finish())
}

func (f folder) countFrames(name string) (frames int) {
	f.t.Helper()
	file := f.open(name)
	defer file.Close()
	decoder, err := file.Decode(file.Streams[0], Reading{Warn: func(err error) { f.t.Errorf("%s: %v", name, err) }})
	expect.NoError(f.t, err)
	defer decoder.Close()
	for {
		c, err := decoder.Next()
		if errors.Is(err, io.EOF) {
			return frames
		}
		expect.NoError(f.t, err)
		frames += len(c.Data) / c.FrameBytes()
	}
}

func TestTheLengthIsExactWhereverTheSoundEndsInACodecsFrame(t *testing.T) {
	f := newFolder(t)
	for _, c := range []struct {
		name        string
		codec       *Codec
		rate, frame int
	}{
		{"a.mp3", MP3, 44100, 1152}, {"low.mp3", MP3, 22050, 576}, {"mp3.mka", MP3, 48000, 1152}, {"mp3.mp4", MP3, 48000, 1152},
		{"a.opus", Opus, 48000, 960}, {"opus.mka", Opus, 48000, 960}, {"a.m4a", AAC, 48000, 1024}, {"aac.mka", AAC, 48000, 1024},
		{"ac3.mka", AC3, 48000, 1536}, {"eac3.mp4", EAC3, 48000, 1536}, {"a.flac", FLAC, 48000, 4096},
	} {
		for _, rest := range []int{-256, -255, -1, 0, 1, 23, 46, 47, 48, 300} {
			frames := 5*c.frame + rest
			f.writeSilence(c.name, c.codec, c.rate, frames)
			expect.Equal(t, "frames of "+c.name, f.countFrames(c.name), frames)
		}
	}
}

func TestFFmpegsProgramFindsTheLengthOfMP3Too(t *testing.T) {
	f := newFolder(t)
	const frames = 5*1152 + 1 // LAME's padding covers more than one of its frames
	f.writeSilence("a.mp3", MP3, 44100, frames)
	expect.Equal(t, "frames", len(f.ffmpeg("-i a.mp3 -f s16le -"))/4, frames)
}

// fullDisk fails beyond a size, after it has taken what fits.
type fullDisk struct {
	*os.File
	size int64
}

func (d fullDisk) Write(data []byte) (int, error) {
	at, err := d.Seek(0, io.SeekCurrent)
	if room := d.size - at; err == nil && room < int64(len(data)) {
		n, _ := d.File.Write(data[:max(room, 0)])
		return n, syscall.ENOSPC
	}
	return d.File.Write(data)
}

func TestWhatFitsOnAFullDiskCanBePlayed(t *testing.T) {
	f := newFolder(t)
	const size = 20001
	fill := func(name string, codec *Codec, sample pcm.Sample) *Writer {
		w := f.startSilence(name, codec, pcm.Format{Sample: sample, Rate: 48000, Layout: core.Stereo})
		w.muxer.avio.stream = fullDisk{w.File, size}
		err := w.Write(0, make([]byte, 6*8*48000))
		expect.Equal(t, name+" fails for the disk", errors.Is(errors.Join(err, w.Finish()), syscall.ENOSPC), true)
		return w
	}
	expect.NoError(t, fill("a.wav", WAV, pcm.S24).Salvage())
	expect.Equal(t, "frames", f.countFrames("a.wav"), (size-strings.Index(f.load("a.wav"), "data")-8)/6)
	wav := f.load("a.wav")
	sound := wav[strings.Index(wav, "data")+8:]
	expect.Equal(t, "the file as RIFF states it", riffChunk("RIFF", wav[8:]) == wav, true)
	expect.Equal(t, "the sound as its chunk states it", strings.HasSuffix(wav, riffChunk("data", sound)), true)

	expect.NoError(t, fill("a.mka", AC3, pcm.F32).Salvage())
	expect.Equal(t, "a placeholder is left", strings.Contains(f.load("a.mka"), "\x7f\x7f\x7f"), false)
	expect.Contains(t, f.Run("mkvmerge", "-J", "a.mka"), `"codec_delay": 5333333`)
	expect.Error(t, fill("a.mp4", AC3, pcm.F32).Salvage(), "cannot be played")
}

// sparse leaves a hole in a file for silence.
type sparse struct{ *os.File }

func (s sparse) Write(data []byte) (int, error) {
	if len(data) < 1<<12 || !bytes.HasPrefix(data, []byte{0}) {
		return s.File.Write(data)
	}
	end, err := s.Seek(int64(len(data)), io.SeekCurrent)
	if err == nil {
		err = s.Truncate(end)
	}
	return len(data), err
}

func TestAWAVFileBecomesRF64BeyondFourGiB(t *testing.T) {
	f := newFolder(t)
	format := pcm.Format{Sample: pcm.S24, Rate: 48000, Layout: core.Layout{Channels: 32}}
	block := make([]byte, 1920*format.FrameBytes())
	for magic, blocks := range map[string]int{"RIFF": 2, "RF64": 1<<32/len(block) + 2} {
		w := f.startSilence("array.wav", WAV, format)
		w.muxer.avio.stream = sparse{w.File}
		for range blocks {
			expect.NoError(t, w.Write(0, block))
		}
		expect.NoError(t, w.Finish())
		expect.Equal(t, "kind", f.sh("head -c4 array.wav"), magic)
		expect.Equal(t, "as FFmpeg reads it", f.ffprobe("stream=channels,duration_ts", "array.wav"), fmt.Sprintf("32,%d\n", 1920*blocks))
		file := f.open("array.wav")
		expect.Equal(t, "cut short", file.facts.CutShort, false)
		file.Close()
	}
}

func TestASongHoldsOneTrack(t *testing.T) {
	track := Track{Format: pcm.Format{Sample: pcm.S16, Rate: 48000, Layout: core.Stereo}}
	_, err := Create(t.Context(), Writing{Pipe: io.Discard, Container: Wave, Codec: WAV, Tracks: []Track{track, track}})
	expect.Error(t, err, "one track", ".mkv")
}
