package pipelines

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/gst-soundstage/soundstage/pipelines/internal/encode"
	"github.com/gst-soundstage/soundstage/pipelines/internal/film"
	"github.com/gst-soundstage/soundstage/pipelines/internal/graph"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
	"github.com/gst-soundstage/soundstage/pipelines/internal/source"
)

// Conversion says what Upmix and Render do. Only Input and Output are needed.
type Conversion struct {
	// Input is a file or a folder. The extension of an Output file chooses its format.
	Input, Output string
	// Settings are those of the element. Headphones, unless nil, are those of a headphones element after it.
	Settings, Headphones Settings
	// Track is the number of an audio track, from 1, or its language.
	Track string
	// Codec is one of Codecs, for Matroska and for a folder.
	Codec string
	// Bitrate is that of a lossy codec in kbit/s. Bits is 16, 24 or 32 (floating point) for a lossless one.
	Bitrate, Bits int
	// Force replaces an output that exists.
	Force bool
	// Jobs is the number of a folder's files that are worked on at once; 0 is one for each processor.
	Jobs int
	Observer
}

// Upmix runs upmix on a file or a folder.
func Upmix(ctx context.Context, c Conversion) error { return c.run(ctx, "upmix", encode.FLAC) }

// Render runs wfsrender on a file or a folder.
func Render(ctx context.Context, c Conversion) error { return c.run(ctx, "wfsrender", encode.WAV) }

// run takes the codec of a folder's files, where none is given.
func (c Conversion) run(ctx context.Context, element string, ofFolders *encode.Codec) error {
	if err := c.check(element); err != nil {
		return err
	}
	if info, err := os.Stat(c.Input); err == nil && info.IsDir() {
		return c.convertFolder(ctx, element, ofFolders)
	}
	if _, err := c.target(); err != nil {
		return about(c.Output, err)
	}
	file, err := source.Open(ctx, c.Input)
	if err == nil {
		err = c.convert(ctx, element, file)
	}
	if err == nil {
		c.progress(1)
	}
	return about(c.Input, err)
}

func (c Conversion) check(element string) error {
	switch _, known := depths[c.Bits]; {
	case c.Codec != "" && codecNamed(c.Codec) == nil:
		return fmt.Errorf("codec: %q is not one of %s", c.Codec, strings.Join(Codecs(), ", "))
	case c.Bits != 0 && !known:
		return fmt.Errorf("bits: %d is not 16, 24 or 32", c.Bits)
	case c.Jobs < 0:
		return fmt.Errorf("jobs: %d is less than none", c.Jobs)
	}
	for _, part := range effects(element, c.Settings, c.Headphones) {
		if err := part.Check(); err != nil {
			return err
		}
	}
	return checkBitrate(c.Bitrate)
}

func checkBitrate(kbits int) error {
	if kbits != 0 && (kbits < 32 || kbits > 640) {
		return fmt.Errorf("bitrate: %d is not from 32 to 640 kbit/s", kbits)
	}
	return nil
}

var depths = map[int]pcm.Sample{16: pcm.S16, 24: pcm.S24, 32: pcm.F32}

// depth is the sample format that keeps what a track has. A lossy codec
// decodes to floating point, but has no more than 16 bits to give.
func (c Conversion) depth(element string, t *track) pcm.Sample {
	in, stored := t.first.Sample, ""
	if t.stream.Caps.Name() == "audio/x-raw" {
		stored = graph.Field[string](t.stream.Caps, "format")
	}
	switch {
	case c.Bits != 0:
		return depths[c.Bits]
	case strings.HasPrefix(stored, "F"):
		return pcm.F32
	case strings.HasPrefix(stored, "S32"):
		return pcm.S32
	case element == "wfsrender" || in != pcm.S16 && !in.IsFloat() && !strings.HasSuffix(stored, "8"): // each of an array's loudspeakers is quiet
		return pcm.S24
	}
	return pcm.S16
}

// convert turns one file into Output.
func (c Conversion) convert(ctx context.Context, element string, file *source.File) error {
	to, err := c.target()
	if err != nil {
		return about(c.Output, err)
	}
	out, err := createOutput(c.Output, file.Path, c.Force)
	if err != nil {
		return about(c.Output, err)
	}
	defer out.discard()
	t, err := openTrack(ctx, file, c.Track, c.Observer)
	if err != nil {
		return err
	}
	defer t.close()

	var writer encode.Writer
	f, format, err := c.connect(ctx, element, t, to.codec, func(p graph.Packet) error { return c.blame(file, writer.Write(p.Data)) })
	if err != nil {
		return err
	}
	defer f.chain.Close()
	defer f.close()
	if err := to.codec.Check(format.Layout, to.matroska); err != nil {
		return about(c.Output, err)
	}
	config := encode.Config{Codec: to.codec, Format: format, Bitrate: c.Bitrate}
	if f.inSync = to.matroska; to.matroska {
		writer, err = film.New(ctx, out, file, film.Track{Config: config, Name: c.trackName(element, format), From: t.stream, Start: t.first.Time}, c.warnAbout(file.Path))
	} else {
		config.Tags = file.TagsOf(t.stream)
		c.warnOfLosses(t, config)
		writer, err = config.Create(out.File, to.extension)
	}
	if err != nil {
		return c.blame(file, err)
	}
	defer writer.Close()
	if err := f.run(ctx, t); err != nil {
		return err
	}
	if err := cmp.Or(writer.Finish(ctx), ctx.Err()); err != nil {
		return c.blame(file, err)
	}
	return about(c.Output, out.commit())
}

// blame names the file of a writer's error.
func (c Conversion) blame(input *source.File, err error) error {
	if errors.As(err, &film.ReadError{}) {
		return about(input.Path, err)
	}
	return about(c.Output, err)
}

// connect builds the effects for a track, and returns the format that they will keep to.
func (c Conversion) connect(ctx context.Context, element string, t *track, codec *encode.Codec, out func(graph.Packet) error) (*feed, pcm.Format, error) {
	in, settings := t.first.Format, c.Settings
	format := pcm.Format{Sample: codec.Sample(c.depth(element, t)), Rate: codec.Rate(in.Rate)}
	if element == "upmix" {
		settings = settings.fitting(in.Layout)
		if rears := pcm.WithRears(in.Layout); rears != in.Layout && settings["layout"] == pcm.Name(rears) && settings["speaker-angles"] == "" && c.Headphones == nil {
			format.Layout = in.Layout // sides stay sides
		}
	}
	chain, err := graph.NewChain(out, append(effects(element, settings, c.Headphones), graph.Filter(format.Caps()))...)
	if err != nil {
		return nil, format, err
	}
	chain.OnWarning = c.warnAbout(t.file.Path)
	f := &feed{chain: chain, rate: format.Rate, observer: c.Observer}
	if err := f.setFormat(ctx, in); err != nil {
		f.close()
		chain.Close()
		return nil, format, err
	}
	filter := chain.Row[len(chain.Row)-2]
	format = pcm.FormatOf(graph.CapsOf(filter.GetStaticPad("sink")))
	filter.SetArg("caps", format.Caps())
	f.onFormat = func(next pcm.Format) {
		if element == "upmix" && c.Settings.choosesLayout() && c.Headphones == nil && next.Channels > format.Channels {
			chain.OnWarning(fmt.Errorf("it turns to %s, which is mixed down to %s: --layout=%[1]s keeps it", pcm.Name(next.Layout), pcm.Name(format.Layout)))
		}
	}
	return f, format, nil
}

func (c Conversion) trackName(element string, format pcm.Format) string {
	switch {
	case c.Headphones != nil:
		return "Headphones"
	case element == "wfsrender" || format.Mask == 0 && format.Channels > 1:
		return fmt.Sprint(format.Channels, " loudspeakers")
	}
	return "Upmix " + pcm.Name(format.Layout)
}

// warnOfLosses names what a file of one track cannot keep.
func (c Conversion) warnOfLosses(t *track, config encode.Config) {
	var lost []string
	for _, s := range t.file.Streams {
		switch {
		case s.IsVideo():
			lost = append(lost, "video")
		case s.IsAudio() && s != t.stream && c.Track == "":
			lost = append(lost, "other audio tracks")
		case !s.IsAudio() && !t.file.HoldsChapters(s):
			lost = append(lost, "subtitles")
		}
	}
	if t.file.HasChapters {
		lost = append(lost, "chapters")
	}
	if !config.Codec.HoldsTags() && !config.Tags.IsEmpty() {
		lost = append(lost, "tags")
	}
	if slices.Sort(lost); lost != nil {
		c.warnAbout(t.file.Path)(fmt.Errorf("%s leaves out its %s, which a .mkv file would keep", config.Codec.Title, strings.Join(slices.Compact(lost), ", ")))
	}
}
