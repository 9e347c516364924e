// Package pipelines runs whole jobs with soundstage's elements: on files, folders,
// films and broadcasts. The elements are linked in, so no plugin has to be installed.
//
// Every job ends when its context is cancelled. Its errors and warnings are one
// line each, and begin with the name of the file that they are about.
package pipelines

import (
	"fmt"

	"github.com/gst-soundstage/soundstage/pipelines/internal/batch"
	"github.com/gst-soundstage/soundstage/pipelines/internal/control"
	"github.com/gst-soundstage/soundstage/pipelines/internal/effect"
	"github.com/gst-soundstage/soundstage/pipelines/internal/fileerr"
	"github.com/gst-soundstage/soundstage/pipelines/internal/graph"
	"github.com/gst-soundstage/soundstage/pipelines/internal/input"
	"github.com/gst-soundstage/soundstage/pipelines/internal/output"
	"github.com/gst-soundstage/soundstage/pipelines/internal/web"
)

// Settings are values for an element's properties, by name, as text: {"layout": "7.1"}.
// A child's property is "child::property".
type Settings map[string]string

// Check returns an error if the element would refuse the settings.
func (s Settings) Check(element string) error { return effect.Named(element).Part(s).Check() }

// Property describes a writable property of an element.
type Property = graph.Property

// Properties lists what Settings can hold for an element, with the defaults of the jobs.
func Properties(element string) ([]Property, error) {
	properties, err := graph.Properties(element)
	for i, p := range properties {
		if value, ok := effect.Named(element).Defaults[p.Name]; ok {
			properties[i].Default = value
		}
	}
	return properties, err
}

// Codecs lists the values of Conversion.Codec.
func Codecs() []string { return output.CodecNames() }

// CheckInputLayout returns an error if a job would refuse that InputLayout.
func CheckInputLayout(layout string) error { return input.Selection{Layout: layout}.Check() }

// CheckOSC returns an error if a job would refuse that address for OSC. An empty one is none.
func CheckOSC(address string) error { return control.CheckOSC(address) }

// CheckHTTP returns an error if a job would refuse that address for its page.
func CheckHTTP(address string) error { return web.CheckAddress(address) }

// FileError is what went wrong with one file: Path names it, and Err is the cause.
type FileError = fileerr.FileError

// FailedFiles is the error of a job that went on after some files had failed, and has reported each.
// Failed is their number, and Of that of all files.
type FailedFiles = batch.FailedFiles

// Observer hears from a job while it runs, maybe on several goroutines. Any function may be nil.
type Observer struct {
	// Warn is told of all that is damaged or left out.
	Warn func(error)
	// Fail is told of each file that fails, where a job goes on with others.
	Fail func(error)
	// Progress is told how much is done, from 0 to 1.
	Progress func(done float64)
	// Serving is told the URL of the job's page, with its token if it needs one.
	Serving func(url string)
	// Device is told which device of a folder of responses Cancel undoes in a file, once for each.
	Device func(path, name string)
}

func (o Observer) warn(err error) {
	if o.Warn != nil && err != nil {
		o.Warn(err)
	}
}

// warnAbout returns a function that puts a file's name before warnings.
func (o Observer) warnAbout(path string) func(error) { return fileerr.Warner(path, o.warn) }

func (o Observer) fail(err error) {
	if o.Fail != nil {
		o.Fail(err)
	}
}

func (o Observer) progress(done float64) {
	if o.Progress != nil {
		o.Progress(done)
	}
}

// serve starts a job's page, unless the address is empty, and returns the function that stops it.
func (o Observer) serve(address string, job web.Job) (stop func(), err error) {
	if address == "" {
		return func() {}, nil
	}
	job.Remote.Meter()
	server, err := web.Start(address, job)
	if err != nil {
		return nil, fmt.Errorf("http: %s: %w", address, err)
	}
	if o.Serving != nil {
		o.Serving(server.URL)
	}
	return server.Close, nil
}
