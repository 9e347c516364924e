// Package convert turns a file or a folder into another: it decodes, runs a job's stage, and encodes.
package convert

import (
	"cmp"
	"context"
	"os"
	"slices"
	"time"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/pipelines/internal/av"
	"github.com/gst-soundstage/soundstage/pipelines/internal/delivery"
	"github.com/gst-soundstage/soundstage/pipelines/internal/fileerr"
	"github.com/gst-soundstage/soundstage/pipelines/internal/input"
	"github.com/gst-soundstage/soundstage/pipelines/internal/output"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
	"github.com/gst-soundstage/soundstage/pipelines/internal/stage"
)

// Options are what a user chooses, as pipelines.Conversion describes it. Only Report may be nil.
type Options struct {
	Input, Output string
	// OtherInputs are further files that the job may read, which no output may replace.
	OtherInputs                  []string
	Selection                    input.Selection
	Encoding                     output.Encoding
	Force, SkipExisting, Gapless bool
	Workers                      int
	Warn, Fail                   func(error)
	Progress                     func(done float64)
	Delivery                     delivery.Spec
	Report                       func(Result)
}

// Job is what sets one kind of conversion apart.
type Job struct {
	// FolderCodec is the codec of a folder's files, where none is chosen.
	FolderCodec *av.Codec
	// Needs24Bits says that the output is too quiet for 16 bits, even if the input has no more.
	Needs24Bits bool
	// HasDownmix has the output's downmix compared with the input's, for the report.
	HasDownmix bool
	// TrackName is the title of the new track in a film.
	TrackName func(core.Layout) string
	// NewStage returns the processing of one track, and the layout to write. It may be called on several goroutines.
	NewStage func(context.Context, Start) (stage.Stage, core.Layout, error)
	// OpenInput, if set, opens an input that is no sound file. NamedInputs are the files that this names.
	OpenInput   func(context.Context) (*av.File, error)
	NamedInputs []string
	// DownmixWarning, if set, is asked where a track turns to more channels than the output has. It may return nil.
	DownmixWarning func(in, out core.Layout) error
}

// Start is what a job knows of a track when it builds the stage.
type Start struct {
	// Path is the input file, or the first of those that are joined.
	Path string
	// In is the format that the stage gets first. Out has the sample format and the rate to write.
	In, Out pcm.Format
	// Write takes the stage's output, and converts it if its format is not the one to write.
	Write stage.Output
	Warn  func(error)
	// OnLimited takes the most that a limiter has taken off, in dB, when the stage finishes.
	OnLimited func(gainReduction float64)
	// MixLevels are those that the track states, or nil.
	MixLevels *av.MixLevels
	// IsTrial says that the track is only measured, and will be processed again.
	IsTrial bool
	// Head decodes ahead, and returns about that much from the track's start, in the formats of the file.
	Head func(time.Duration) ([]av.Chunk, error)
}

// converter runs a job with some options.
type converter struct {
	Options
	job    Job
	policy output.Policy
}

// Run converts a file or a folder.
func Run(ctx context.Context, options Options, job Job) error {
	c := &converter{Options: options, job: job}
	if input.IsFolder(c.Input) {
		return c.convertFolder(ctx)
	}
	// Standard output may yet turn out to be a film, which takes more codecs.
	if c.Output != output.Standard || c.Encoding.Extension != "" {
		if _, err := c.Encoding.Target(c.Output, true); err != nil {
			return fileerr.About(c.Output, err)
		}
	}
	if !c.skips(c.Output) {
		c.protect(c.Input)
		if err := c.convertSingle(ctx); err != nil {
			return fileerr.About(c.Input, cmp.Or(ctx.Err(), err))
		}
	}
	c.Progress(1)
	return nil
}

// protect keeps every output from replacing one of the inputs.
func (c *converter) protect(inputs ...string) {
	c.policy = output.NewPolicy(c.Force, slices.Concat(inputs, c.OtherInputs, c.job.NamedInputs)...)
}

// warner returns a function for the warnings about a file.
func (c *converter) warner(path string) func(error) { return fileerr.Warner(path, c.Warn) }

// ignoreWarning serves a file that is read once more, when it gives its warnings.
func ignoreWarning(error) {}

// outputFormat is the sample format and the rate in which a codec stores a sound. Its layout is zero.
func (c *converter) outputFormat(codec *av.Codec, depth pcm.Sample, rate int) pcm.Format {
	if (c.job.Needs24Bits || c.Delivery.SetsLoudness()) && depth == pcm.S16 {
		depth = pcm.S24
	}
	return pcm.Format{Sample: codec.Sample(cmp.Or(c.Encoding.ChosenSample(), depth)), Rate: codec.Rate(rate)}
}

func (c *converter) skips(path string) bool {
	if !c.SkipExisting || path == output.Standard {
		return false
	}
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

func (c *converter) openInput(ctx context.Context, path string) (*av.File, error) {
	if c.job.OpenInput != nil {
		return c.job.OpenInput(ctx)
	}
	return input.Open(ctx, path)
}

func (c *converter) convertSingle(ctx context.Context) error {
	file, err := c.openInput(ctx, c.Input)
	if err != nil {
		return err
	}
	f, err := c.openFile(ctx, file, c.Input, c.Output)
	if err != nil {
		return err
	}
	defer f.close()
	err = f.convert(ctx, c.Progress)
	if output.IsFull(err) && input.IsPipe(c.Input) {
		return f.salvage(err) // what came through a pipe may never come again
	}
	return err
}
