package element

import (
	"cmp"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/bypass"
	"github.com/gst-soundstage/soundstage/internal/catalog"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// settings is one instance's property values, with the type S hidden.
type settings interface {
	// For any thread, on the latest values.
	number(s *setting.Setting) float64
	setNumber(s *setting.Setting, value float64)
	text(id int) string
	setText(id int, s *setting.Setting, text string)
	values() map[string]string
	setMidway(bool)
	start() error
	stop()
	offer() (Inputs, []core.Layout, error)

	// For the streaming thread, on the values that it last took.
	changed() bool
	take() error
	midway() bool // they were taken in the middle of a call that may set more
	keep()
	revert()
	retry()
	inputs() Inputs
	outputs() []core.Layout
	build(rate int, in, out core.Layout) (core.Processor, error)
	newSwitch(p core.Processor, rate int, in, out core.Layout) (*bypass.Switch, error)
	bypassed() bool
	update(p core.Processor) bool
	messages() catalog.Monitor
	report(p core.Processor, m Message)
}

// typedSettings holds its lock only to copy values, never while it parses or builds.
type typedSettings[S any] struct {
	element     *Element[S]
	dirty       atomic.Bool
	taken       S
	takenMidway bool

	lock    sync.Mutex
	latest  S
	good    S    // the last that were in force
	refused bool // latest is not in force, and good is
	running bool // there has been a good since the start
	inCall  bool // a call that may set several properties is under way
	texts   []string
	errs    []error // of the texts
}

func (e *Element[S]) newSettings() settings {
	defaults, count := setting.Defaults[S](), len(setting.Of[S]().Settings)
	return &typedSettings[S]{element: e, latest: defaults, taken: defaults, texts: make([]string, count), errs: make([]error, count)}
}

func (t *typedSettings[S]) number(s *setting.Setting) float64 {
	t.lock.Lock()
	defer t.lock.Unlock()
	return s.Number(&t.latest)
}

func (t *typedSettings[S]) setNumber(s *setting.Setting, value float64) {
	t.lock.Lock()
	defer t.lock.Unlock()
	if s.AfterSet != nil || s.Number(&t.latest) != value {
		s.SetNumber(&t.latest, value)
		t.touch()
	}
}

func (t *typedSettings[S]) text(id int) string {
	t.lock.Lock()
	defer t.lock.Unlock()
	return t.texts[id]
}

func (t *typedSettings[S]) setText(id int, s *setting.Setting, text string) {
	value, err := s.Read(text)
	t.lock.Lock()
	defer t.lock.Unlock()
	s.SetValue(&t.latest, value)
	t.texts[id], t.errs[id] = text, err
	t.touch()
}

// values returns the settings as text. One with a hook is left out unless setting it again would change
// nothing, as a source's x shows a place before it has been given one.
func (t *typedSettings[S]) values() map[string]string {
	t.lock.Lock()
	latest, texts := t.latest, slices.Clone(t.texts)
	t.lock.Unlock()
	values := map[string]string{}
	addNumber := func(name string, s *setting.Setting) {
		if s.AfterSet != nil {
			again := latest
			s.SetNumber(&again, s.Number(&latest))
			if !reflect.DeepEqual(&again, &latest) {
				return
			}
		}
		values[name] = s.Format(s.Number(&latest))
	}
	table := setting.Of[S]()
	for id, s := range table.Settings {
		if s.Kind == setting.Text {
			values[s.Name] = texts[id]
		} else {
			addNumber(s.Name, &s)
		}
	}
	for _, child := range table.Children {
		for _, s := range child.Settings {
			addNumber(child.Name+"::"+s.Name, &s)
		}
	}
	return values
}

func (t *typedSettings[S]) touch() {
	t.refused = false
	t.dirty.Store(true)
}

func (t *typedSettings[S]) setMidway(inCall bool) {
	t.lock.Lock()
	defer t.lock.Unlock()
	t.inCall = inCall
}

// copyTo copies the latest values and checks them.
func (t *typedSettings[S]) copyTo(s *S) (midway bool, err error) {
	t.lock.Lock()
	*s, midway, err = t.latest, t.inCall, cmp.Or(t.errs...)
	t.lock.Unlock()
	if err != nil {
		return midway, err
	}
	return midway, t.element.Validate(s)
}

func (t *typedSettings[S]) start() error {
	t.setMidway(false)
	_, err := t.copyTo(new(S))
	return err
}

func (t *typedSettings[S]) stop() {
	t.lock.Lock()
	defer t.lock.Unlock()
	t.running = false
}

// offer describes the values that the next buffer will meet.
func (t *typedSettings[S]) offer() (Inputs, []core.Layout, error) {
	var s S
	_, err := t.copyTo(&s)
	t.lock.Lock()
	if t.running && (err != nil || t.refused) {
		s, err = t.good, nil
	}
	t.lock.Unlock()
	if err != nil {
		return Inputs{}, nil, err
	}
	return t.element.inputs(&s), t.element.outputs(&s), nil
}

func (t *typedSettings[S]) changed() bool { return t.dirty.Load() }

func (t *typedSettings[S]) take() (err error) {
	t.dirty.Store(false)
	t.takenMidway, err = t.copyTo(&t.taken)
	return err
}

func (t *typedSettings[S]) midway() bool { return t.takenMidway }

// keep notes that the values taken are in force.
func (t *typedSettings[S]) keep() {
	t.lock.Lock()
	defer t.lock.Unlock()
	t.good, t.running, t.refused = t.taken, true, false
}

// revert goes back to those that last were.
func (t *typedSettings[S]) revert() {
	t.lock.Lock()
	defer t.lock.Unlock()
	t.taken, t.refused = t.good, !t.dirty.Load()
}

// retry has the latest values taken again.
func (t *typedSettings[S]) retry() {
	t.lock.Lock()
	defer t.lock.Unlock()
	t.touch()
}

func (t *typedSettings[S]) inputs() Inputs { return t.element.inputs(&t.taken) }

func (t *typedSettings[S]) outputs() []core.Layout { return t.element.outputs(&t.taken) }

func (t *typedSettings[S]) build(rate int, in, out core.Layout) (core.Processor, error) {
	return t.element.Build(&t.taken, rate, in, out)
}

// newSwitch wraps a processor, or returns nil if the element has no bypass.
func (t *typedSettings[S]) newSwitch(p core.Processor, rate int, in, out core.Layout) (*bypass.Switch, error) {
	if _, ok := any(&t.taken).(catalog.Bypassable); !ok {
		return nil, nil
	}
	routing := bypass.Identity(in.Channels)
	if t.element.Routing != nil {
		var err error
		routing, err = t.element.Routing(&t.taken, in, out)
		if err != nil {
			return nil, err
		}
	}
	s := bypass.New(p, rate, routing)
	s.Set(t.bypassed())
	return s, nil
}

func (t *typedSettings[S]) bypassed() bool {
	b, ok := any(&t.taken).(catalog.Bypassable)
	return ok && b.Bypassed()
}

func (t *typedSettings[S]) update(p core.Processor) bool { return t.element.Update(&t.taken, p) }

func (t *typedSettings[S]) messages() catalog.Monitor {
	if m, ok := any(&t.taken).(catalog.Monitored); ok {
		return m.Messages()
	}
	return catalog.Monitor{}
}

func (t *typedSettings[S]) report(p core.Processor, m Message) { t.element.Report(p, m) }
