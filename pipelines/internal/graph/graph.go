// Package graph builds and runs GStreamer pipelines with go-gst. Elements are
// made and set one by one, so no user's text is ever parsed as a description.
package graph

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"sync"
	"time"

	"github.com/go-gst/go-gst/gst"

	"github.com/gst-soundstage/soundstage/elements"
)

const (
	// cancelCheckInterval is the longest that Wait leaves its context unwatched.
	cancelCheckInterval = 50 * time.Millisecond
	// maxDetailBytes keeps a dump of caps out of a message.
	maxDetailBytes = 120
)

// Init starts GStreamer with soundstage's elements linked in. It may be called again.
var Init = sync.OnceValue(func() error {
	gst.Init(nil)
	return elements.Register()
})

// Part describes an element.
type Part struct {
	Factory  string
	Settings map[string]string
	// Element is the part itself, where there is no Factory.
	Element *gst.Element
}

// Of describes an element by its factory and pairs of a property and a value.
func Of(factory string, pairs ...string) Part {
	settings := map[string]string{}
	for i := 0; i < len(pairs); i += 2 {
		settings[pairs[i]] = pairs[i+1]
	}
	return Part{Factory: factory, Settings: settings}
}

// Filter describes a caps filter.
func Filter(caps string) Part { return Of("capsfilter", "caps", caps) }

// Discard describes a sink that never waits.
func Discard() Part {
	return Of("fakesink", "async", "false", "sync", "false", "enable-last-sample", "false")
}

// Make creates the element.
func (p Part) Make() (*gst.Element, error) {
	if err := Init(); err != nil || p.Element != nil {
		return p.Element, err
	}
	element, err := gst.NewElement(p.Factory)
	if err != nil {
		return nil, missingElement(p.Factory)
	}
	if err := configure(element, p.Settings); err != nil {
		return nil, err
	}
	return element, nil
}

// Check reports what would keep the part from starting, such as an impossible setting.
func (p Part) Check() error {
	pipeline, err := New()
	if err != nil {
		return err
	}
	defer pipeline.Close()
	if _, err := pipeline.Add(p); err != nil {
		return err
	}
	return pipeline.Start()
}

// Open makes a sink and has it open its device. The caller must take it to the null state.
func (p Part) Open() (*gst.Element, error) {
	pipeline, err := New()
	if err != nil {
		return nil, err
	}
	defer pipeline.Close()
	pipeline.OnWarning = pipeline.Fail // autoaudiosink only warns, and then plays to nowhere
	row, err := pipeline.Add(p)
	if err != nil {
		return nil, err
	}
	err = row[0].SetState(gst.StateReady)
	err = cmp.Or(pipeline.Poll(), err) // the bus has the cause
	if err != nil {
		_ = row[0].SetState(gst.StateNull)
		return nil, err
	}
	return row[0], pipeline.bin.Remove(row[0])
}

// Pipeline is a GStreamer pipeline. Its bus is read by Poll and Wait, on the caller's goroutine.
type Pipeline struct {
	// OnWarning and OnMessage, where set, get the warnings and the element messages.
	OnWarning func(error)
	OnMessage func(*gst.Structure)

	bin      *gst.Pipeline
	bus      *gst.Bus
	ended    bool
	lock     sync.Mutex
	failure  error
	releases []func()
}

// New returns an empty pipeline, which must be closed.
func New() (*Pipeline, error) {
	if err := Init(); err != nil {
		return nil, err
	}
	bin, err := gst.NewPipeline("")
	if err != nil {
		return nil, err
	}
	bin.SetAutoFlushBus(false) // a failed start leaves its cause there
	return &Pipeline{bin: bin, bus: bin.GetPipelineBus()}, nil
}

// Add makes the parts and links them in a row. In a running pipeline, it starts them.
func (p *Pipeline) Add(parts ...Part) ([]*gst.Element, error) {
	row := make([]*gst.Element, len(parts))
	for i, part := range parts {
		element, err := part.Make()
		if err != nil {
			return nil, err
		}
		if err := p.bin.Add(element); err != nil {
			return nil, err
		}
		row[i] = element
		if i == 0 {
			continue
		}
		if err := row[i-1].Link(element); err != nil {
			refusal := fmt.Errorf("%s does not take what %s gives (%w)", element.GetName(), row[i-1].GetName(), ErrNotNegotiated)
			return nil, cmp.Or(p.Poll(), refusal)
		}
	}
	for i := range row {
		row[len(row)-1-i].SyncStateWithParent()
	}
	return row, nil
}

// Start sets the pipeline playing.
func (p *Pipeline) Start() error {
	if err := p.bin.SetState(gst.StatePlaying); err != nil {
		return cmp.Or(p.Poll(), err)
	}
	return nil
}

// Stop halts the pipeline from any goroutine, and returns when its threads have ended.
func (p *Pipeline) Stop() { _ = p.bin.SetState(gst.StateNull) } // going down cannot fail

// Close stops the pipeline and lets go of it.
func (p *Pipeline) Close() {
	p.Stop()
	p.bus.SetFlushing(true)
	p.lock.Lock()
	defer p.lock.Unlock()
	for _, release := range p.releases {
		release()
	}
	p.releases = nil
}

// Fail makes Poll return an error, from any goroutine. The first one counts.
func (p *Pipeline) Fail(err error) {
	p.lock.Lock()
	defer p.lock.Unlock()
	p.failure = cmp.Or(p.failure, err)
}

// Poll handles the messages that are waiting, and returns the first error so far.
func (p *Pipeline) Poll() error { return p.poll(0) }

func (p *Pipeline) poll(timeout time.Duration) error {
	for message := p.bus.TimedPop(gst.ClockTime(timeout)); message != nil; message = p.bus.Pop() {
		p.handle(message)
		runtime.SetFinalizer(message, nil)
		message.Unref()
	}
	p.lock.Lock()
	defer p.lock.Unlock()
	return p.failure
}

// Wait returns at the end of the stream, at an error, or when the context is done.
func (p *Pipeline) Wait(ctx context.Context) error {
	for {
		err := cmp.Or(p.poll(cancelCheckInterval), ctx.Err())
		if err != nil || p.ended {
			return err
		}
	}
}

func (p *Pipeline) handle(message *gst.Message) {
	switch message.Type() {
	case gst.MessageEOS:
		p.ended = true
	case gst.MessageLatency:
		p.bin.RecalculateLatency()
	case gst.MessageError:
		p.Fail(explain(message.ParseError()))
	case gst.MessageWarning:
		if p.OnWarning != nil {
			p.OnWarning(explain(message.ParseWarning()))
		}
	case gst.MessageElement:
		if p.OnMessage != nil {
			p.OnMessage(message.GetStructure())
		}
	}
}

// explain puts an error on one line. The cause is often only in the last line of the debug text.
func explain(e *gst.GError) error {
	text := strings.TrimSuffix(strings.Join(strings.Fields(e.Message()), " "), ".")
	_, detail, _ := strings.Cut(e.DebugString(), "\n")
	detail = strings.TrimSuffix(strings.Join(strings.Fields(detail), " "), ".")
	if detail == "" || len(detail) > maxDetailBytes {
		return errors.New(text)
	}
	return fmt.Errorf("%s (%s)", text, detail)
}
