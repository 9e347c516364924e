package control

import (
	"context"
	"errors"
	"fmt"
	"maps"

	"github.com/gst-soundstage/soundstage/internal/catalog"
	"github.com/gst-soundstage/soundstage/internal/setting"
	"github.com/gst-soundstage/soundstage/pipelines/internal/effect"
	"github.com/gst-soundstage/soundstage/pipelines/internal/graph"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
	"github.com/gst-soundstage/soundstage/pipelines/internal/stage"
)

// Plan says how a job runs its elements.
type Plan struct {
	// In is the format of the first sound.
	In pcm.Format
	// Adapt returns the settings for the job's element, given the user's, and the caps that the output must fit.
	// It is called at each change, on any goroutine.
	Adapt func(effect.Settings) (settings effect.Settings, caps string)
	// CheckOutput, if set, may refuse the format that a change would lead to.
	CheckOutput func(pcm.Format) error
	// FixedOutput keeps the output to the format that the elements choose first.
	FixedOutput bool
	// The sound goes to Write, or else into Sink.
	Write stage.Output
	Sink  graph.Part
	Warn  func(error)
	// OnLimited, if set, is told at the end of the most that each limiter has taken off, in dB.
	OnLimited func(gainReduction float64)
}

// Stage is a row of elements that follows a Remote. It takes changes between two buffers, so that those that belong together apply at once.
type Stage struct {
	*stage.Elements
	// Out is the format that the elements have chosen first.
	Out pcm.Format

	remote *Remote
	plan   Plan
	meter  *meter       // or nil
	parts  []graph.Part // as they are set
	// The Remote's lock guards these.
	changed map[property]bool
	in      pcm.Format
}

type property struct{ element, name string }

// NewStage starts the job's elements with the settings of the moment. The result must be closed.
func (r *Remote) NewStage(plan Plan) (*Stage, error) {
	r.changeLock.Lock() // or a change could slip between the start and the first buffer
	defer r.changeLock.Unlock()
	current, _ := r.current()
	s := &Stage{remote: r, plan: plan, changed: map[property]bool{}, in: plan.In}
	s.parts = s.partsFor(current)
	row := s.parts
	if plan.Write == nil {
		row = append(row, plan.Sink)
	}
	elements, err := stage.NewElements(plan.Write, plan.Warn, row...)
	if err != nil {
		return nil, err
	}
	if r.metered {
		s.meter = &meter{}
		elements.Tap(elements.Row[0].GetStaticPad("src"), s.meter.add)
	}
	if err := elements.SetFormat(plan.In); err != nil {
		elements.Close()
		return nil, err
	}
	s.Elements, s.Out = elements, formatAt(elements, len(s.parts)-1)
	if plan.FixedOutput {
		if err := s.apply(current, nil); err != nil {
			elements.Close()
			return nil, err
		}
	}

	r.lock.Lock()
	defer r.lock.Unlock()
	r.stages[s], r.newest = true, s
	return s, nil
}

// formatAt is the format that an element of a row gets.
func formatAt(elements *stage.Elements, index int) pcm.Format {
	return graph.CapsOf(elements.Row[index].GetStaticPad("sink")).Format()
}

// partsFor describes the elements, and last a caps filter.
func (s *Stage) partsFor(v values) []graph.Part {
	element := s.remote.element
	settings, caps := s.plan.Adapt(v[element.Name])
	if s.plan.FixedOutput && s.Out.Channels > 0 {
		caps = s.Out.Caps()
	}
	return append(element.Parts(settings, effect.FollowersIn(v)), graph.Filter(caps))
}

// try finds out whether the elements could run with some values.
func (s *Stage) try(next values) error {
	s.remote.lock.Lock()
	in := s.in
	s.remote.lock.Unlock()
	out, err := negotiate(s.partsFor(next), in)
	switch {
	case errors.Is(err, graph.ErrNotNegotiated):
		return errors.New("the output cannot take the channels that this would give")
	case err != nil || s.plan.CheckOutput == nil:
		return err
	}
	return s.plan.CheckOutput(out)
}

// negotiate sends a frame of silence through elements of its own, and returns the format of their output.
func negotiate(parts []graph.Part, in pcm.Format) (pcm.Format, error) {
	trial, err := stage.NewElements(nil, nil, append(parts, graph.Discard())...)
	if err != nil {
		return pcm.Format{}, err
	}
	defer trial.Close()
	if err := trial.SetFormat(in); err != nil {
		return pcm.Format{}, err
	}
	if err := trial.Push(make([]byte, in.FrameBytes())); err != nil {
		return pcm.Format{}, err
	}
	return formatAt(trial, len(parts)-1), nil
}

// SetFormat implements stage.Stage.
func (s *Stage) SetFormat(in pcm.Format) error {
	s.remote.lock.Lock()
	s.in = in
	s.remote.lock.Unlock()
	return s.Elements.SetFormat(in)
}

// Push implements stage.Stage.
func (s *Stage) Push(data []byte) error {
	current, changed := s.takeChanges()
	if changed != nil {
		if err := s.apply(current, changed); err != nil {
			return err
		}
	}
	return s.Elements.Push(data)
}

// Finish implements stage.Stage.
func (s *Stage) Finish(ctx context.Context) error {
	err := s.Elements.Finish(ctx)
	for _, element := range s.Row {
		if gainReduction, ok := graph.Number(element, "gain-reduction"); ok && s.plan.OnLimited != nil {
			s.plan.OnLimited(gainReduction)
		}
	}
	return err
}

func (s *Stage) takeChanges() (values, map[property]bool) {
	s.remote.lock.Lock()
	defer s.remote.lock.Unlock()
	if len(s.changed) == 0 {
		return nil, nil
	}
	changed := maps.Clone(s.changed)
	clear(s.changed)
	return s.remote.values, changed
}

// apply sets what has been changed, even to the value that it had, and all that follows from that in the other parts.
func (s *Stage) apply(v values, changed map[property]bool) error {
	parts := s.partsFor(v)
	for i, part := range parts {
		old := s.parts[i].Settings
		next := effect.Merge(defaultsOf(part.Factory, old), part.Settings)
		for _, name := range setting.InOrder(next) {
			if value, wasSet := old[name]; wasSet && value == next[name] && !changed[property{part.Factory, name}] {
				continue
			}
			if err := graph.Set(s.Row[i], name, next[name]); err != nil {
				return fmt.Errorf("%s: %w", part.Factory, err)
			}
		}
	}
	s.parts = parts
	return nil
}

// defaultsOf has the default for each of some settings, for one that the job has derived and derives no more.
func defaultsOf(element string, settings effect.Settings) effect.Settings {
	table := catalog.Lookup(element)
	if table == nil {
		return nil
	}
	defaults := effect.Settings{}
	for name := range settings {
		row, err := table.Lookup(name)
		switch {
		case err != nil: // it is GStreamer's own, such as the element's name
		case row.Kind == setting.Text:
			defaults[name] = ""
		default:
			defaults[name] = row.Format(row.Default)
		}
	}
	return defaults
}

// Close implements stage.Stage.
func (s *Stage) Close() {
	s.remote.lock.Lock()
	delete(s.remote.stages, s)
	s.remote.lock.Unlock()
	s.Elements.Close()
}
